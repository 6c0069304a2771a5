# A live feed of readings on standard input, at up to a few a second per station:
#
#     your-feed | curvestream run pipelines/standard-input.yaml
inputs: ["-"]
clusters: 3
window: 1h
hop: 5m
bin: 30s
grace: 1m
listen: 127.0.0.1:9464
