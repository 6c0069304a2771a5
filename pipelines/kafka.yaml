# Clusters the readings of a Kafka topic, exactly once. Start it as many times as you like: the instances share the work.
#
#     curvestream run pipelines/kafka.yaml --kafka-brokers HOST:PORT
#
# It writes curvestream.assignments, curvestream.changes, curvestream.windows and curvestream.dead-letters.
kafka-topic: readings
kafka-group: curvestream

clusters: 3
window: 7d
hop: 1d
bin: 1h
grace: 1h
