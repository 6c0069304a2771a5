# A trial stack on simulated data: docker compose -f deploy/compose.yaml up --build
# Nothing in it asks for a password, so its ports are published on loopback only.

x-curvestream: &curvestream
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  cap_drop: [ALL]
  tmpfs: [/tmp]
  # Both wait for Kafka by themselves.
  depends_on: [kafka]

services:
  kafka:
    image: apache/kafka:4.1.2
    # The simulator's clock starts over with the stack, so the topics must too: its readings would all be late.
    tmpfs: ["/topics:mode=1777"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
      KAFKA_LOG_DIRS: /topics
      KAFKA_LOG_ROLL_MS: 600000
      KAFKA_LOG_RETENTION_MS: 3600000

  simulator:
    <<: *curvestream
    entrypoint: [sh, -c]
    # Three weeks at once, then an hour each second.
    command:
      - curvestream demo --readings --speed 3600 | curvestream replay - --kafka-brokers kafka:9092

  curvestream:
    <<: *curvestream
    command: [run, /etc/curvestream/pipeline.yaml]
    volumes:
      - ./pipeline.yaml:/etc/curvestream/pipeline.yaml:ro
    ports: ["127.0.0.1:9464:9464"]
    healthcheck:
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 10s
      start_period: 60s

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus:/etc/prometheus:ro
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/stations.json
    volumes:
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on: [prometheus]
