# promtool test rules deploy/prometheus/alerts.test.yaml
rule_files: [alerts.yaml]
evaluation_interval: 5m

tests:
  - name: a job is down once its last instance is gone
    interval: 1m
    input_series:
      - series: curvestream_ready{job="gone", instance="a"}
        values: 1x10 stale
      - series: curvestream_ready{job="shrunk", instance="a"}
        values: 1x10 stale
      - series: curvestream_ready{job="shrunk", instance="b"}
        values: 1x30
    alert_rule_test:
      - { alertname: CurvestreamDown, eval_time: 10m }
      - alertname: CurvestreamDown
        eval_time: 25m
        exp_alerts:
          - exp_labels: { job: gone, severity: critical }
            exp_annotations: { summary: No instance of gone answers. }

  - name: it stays down for as long as the outage lasts, and no longer
    interval: 5m
    input_series:
      - series: curvestream_ready{job="air", instance="a"}
        values: 1x3 stale _x900 1x3
    alert_rule_test:
      - alertname: CurvestreamDown
        eval_time: 3d
        exp_alerts:
          - exp_labels: { job: air, severity: critical }
            exp_annotations: { summary: No instance of air answers. }
      - { alertname: CurvestreamDown, eval_time: 3d3h35m }

  - name: a short restore is no trouble, and a long one is
    interval: 1m
    input_series:
      - series: curvestream_ready{job="air", instance="stuck"}
        values: 0x30
      - series: curvestream_ready{job="air", instance="restored"}
        values: 0x10 1x20
    alert_rule_test:
      - { alertname: CurvestreamNotReady, eval_time: 10m }
      - alertname: CurvestreamNotReady
        eval_time: 20m
        exp_alerts:
          - exp_labels: { job: air, instance: stuck, severity: warning }
            exp_annotations: { summary: stuck is not ready. Its /readyz says why. }

  - name: a watermark is stalled even across a takeover, and a slow one is not
    interval: 5m
    input_series:
      - series: curvestream_watermark_timestamp_seconds{job="air", instance="a", network="stalled"}
        values: 3600x20 stale
      - series: curvestream_watermark_timestamp_seconds{job="air", instance="b", network="stalled"}
        values: _x21 3600x30
      - series: curvestream_watermark_timestamp_seconds{job="air", instance="a", network="hourly"}
        values: 0x11 3600x11 7200x11 10800x11 14400x11
    alert_rule_test:
      - { alertname: CurvestreamWatermarkStalled, eval_time: 2h55m }
      - alertname: CurvestreamWatermarkStalled
        eval_time: 3h30m
        exp_alerts:
          - exp_labels: { job: air, network: stalled, severity: critical }
            exp_annotations: { summary: Event time in stalled has stood still for 3 hours. Check its feed. }

  - name: lag counts when it is large and does not shrink
    interval: 5m
    input_series:
      - series: curvestream_consumer_lag_messages{job="air", topic="growing", partition="0"}
        values: 6000+100x10
      - series: curvestream_consumer_lag_messages{job="air", topic="growing", partition="1"}
        values: 6000x10
      - series: curvestream_consumer_lag_messages{job="air", topic="shrinking", partition="0"}
        values: 900000-50000x10
      - series: curvestream_consumer_lag_messages{job="air", topic="small", partition="0"}
        values: 10+10x10
    alert_rule_test:
      - alertname: CurvestreamLagging
        eval_time: 30m
        exp_alerts:
          - exp_labels: { job: air, topic: growing, severity: warning }
            exp_annotations: { summary: air is behind on growing and is not catching up. }

  - name: drops count by their share, also where nothing can be decoded
    interval: 5m
    input_series:
      - series: curvestream_readings_total{job="air"}
        values: 0+1000x12
      - series: curvestream_readings_dropped_total{job="air", reason="late"}
        values: 0+50x12
      - series: curvestream_readings_dropped_total{job="air", reason="future"}
        values: 0+1x12
      - series: curvestream_readings_total{job="garbled"}
        values: 0x12
      - series: curvestream_readings_dropped_total{job="garbled", reason="undecodable"}
        values: 0+10x12
      - series: curvestream_readings_dropped_total{job="garbled", reason="late"}
        values: 0x12
    alert_rule_test:
      - alertname: CurvestreamDroppingReadings
        eval_time: 1h
        exp_alerts:
          - exp_labels: { job: air, reason: late, severity: warning }
            exp_annotations: { summary: air drops over 1% of its readings as late. Its log has examples. }
          - exp_labels: { job: garbled, reason: undecodable, severity: warning }
            exp_annotations: { summary: garbled drops over 1% of its readings as undecodable. Its log has examples. }

  - name: churn is relative to the size of the network
    interval: 5m
    input_series:
      - series: curvestream_changes_total{job="air", network="small"}
        values: 0x5 30x10
      - series: curvestream_stations{job="air", network="small"}
        values: 100x16
      - series: curvestream_changes_total{job="air", network="large"}
        values: 0x5 30x10
      - series: curvestream_stations{job="air", network="large"}
        values: 1000x16
    alert_rule_test:
      - alertname: CurvestreamClusterChurn
        eval_time: 1h
        exp_alerts:
          - exp_labels: { job: air, network: small, severity: warning }
            exp_annotations: { summary: small had more than one change of cluster per five stations within a day. }

  - name: an incident is named while it is open
    interval: 1m
    input_series:
      - series: curvestream_incident_onset_timestamp_seconds{job="air", network="city", station="dongsi", variable="no2", kind="gain"}
        values: 1709542800x20 stale
      - series: curvestream_incident_onset_timestamp_seconds{job="air", network="city", station="wanliu", kind="silent"}
        values: 1709542800x20 stale
      - series: curvestream_incident_onset_timestamp_seconds{job="air", network="town", variable="count", kind="network"}
        values: 1709542800x20 stale
    alert_rule_test:
      - alertname: CurvestreamStationIncident
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: air, network: city, station: dongsi, variable: no2, kind: gain, severity: warning }
            exp_annotations:
              summary: dongsi in city has a fault of kind gain in no2, since 2024-03-04 09:00:00 +0000 UTC.
          - exp_labels: { job: air, network: city, station: wanliu, kind: silent, severity: warning }
            exp_annotations:
              summary: wanliu in city has a fault of kind silent in all its variables, since 2024-03-04 09:00:00 +0000 UTC.
      - { alertname: CurvestreamStationIncident, eval_time: 30m }
      - alertname: CurvestreamNetworkIncident
        eval_time: 15m
        exp_alerts:
          - exp_labels: { job: air, network: town, variable: count, severity: critical }
            exp_annotations:
              summary: Most stations of town have fallen silent or moved together in count, since 2024-03-04 09:00:00 +0000 UTC.

  - name: a station must stay anomalous
    interval: 5m
    input_series:
      - series: curvestream_station_anomaly_score{job="air", network="city", station="stuck"}
        values: 0.9x600
      - series: curvestream_station_anomaly_score{job="air", network="city", station="mended"}
        values: 0.9x300 0.1x300
    alert_rule_test:
      - { alertname: CurvestreamStationAnomalous, eval_time: 1d }
      - alertname: CurvestreamStationAnomalous
        eval_time: 2d1h
        exp_alerts:
          - exp_labels: { job: air, network: city, station: stuck, severity: warning }
            exp_annotations: { summary: stuck in city has looked broken for two days. }

  - name: a station without a cluster is told from one in cluster 0
    interval: 5m
    input_series:
      - series: curvestream_station_cluster{job="air", network="city", station="silent"}
        values: -1x20
      - series: curvestream_station_cluster{job="air", network="city", station="well"}
        values: 0x20
    alert_rule_test:
      - alertname: CurvestreamStationUnclustered
        eval_time: 1h10m
        exp_alerts:
          - exp_labels: { job: air, network: city, station: silent, severity: warning }
            exp_annotations: { summary: "silent in city has no cluster, most often for lack of readings." }
