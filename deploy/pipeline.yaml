# The pipeline of the Compose stack.
kafka-brokers: [kafka:9092]
kafka-topic: [readings]
clusters: 3
window: 7d
hop: 1d
bin: 1h
listen: 0.0.0.0:9464
