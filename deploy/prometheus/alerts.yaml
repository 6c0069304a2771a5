# The durations suit bins of an hour and a hop of a day. A `job` is taken to be one pipeline, with all its instances.
groups:
  - name: curvestream-pipeline
    rules:
      - alert: CurvestreamDown
        # Whatever job has served curvestream's metrics lately, so that the rule needs no job name. The alert keeps
        # itself alive however long the outage lasts; to retire a job, add job!="NAME" to both selectors for a day.
        expr: >-
          (
            max by (job) (last_over_time(curvestream_ready[1d]))
            or max by (job) (last_over_time(ALERTS{alertname="CurvestreamDown"}[1d]))
          )
          unless on (job) curvestream_ready
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No instance of {{ $labels.job }} answers.

      - alert: CurvestreamNotReady
        expr: curvestream_ready == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is not ready. Its /readyz says why."

      - alert: CurvestreamWatermarkStalled
        # Compared with itself and not with the clock, so that a replay of old readings raises nothing.
        expr: >-
          max by (job, network) (curvestream_watermark_timestamp_seconds)
          <= max by (job, network) (curvestream_watermark_timestamp_seconds offset 3h)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Event time in {{ $labels.network }} has stood still for 3 hours. Check its feed.

      - alert: CurvestreamLagging
        expr: >-
          sum by (job, topic) (curvestream_consumer_lag_messages) > 10000
          unless sum by (job, topic) (curvestream_consumer_lag_messages)
          < sum by (job, topic) (curvestream_consumer_lag_messages offset 10m)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.job }} is behind on {{ $labels.topic }} and is not catching up."

      - alert: CurvestreamDroppingReadings
        expr: >-
          sum by (job, reason) (rate(curvestream_readings_dropped_total[2h]))
          / on (job) group_left sum by (job) (rate(curvestream_readings_total[2h]))
          > 0.01
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.job }} drops over 1% of its readings as {{ $labels.reason }}. Its log has examples."

  - name: curvestream-stations
    rules:
      - alert: CurvestreamClusterChurn
        expr: >-
          sum by (job, network) (increase(curvestream_changes_total[1d]))
          / max by (job, network) (curvestream_stations)
          > 0.2
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.network }} had more than one change of cluster per five stations within a day."

      - alert: CurvestreamStationIncident
        # The stage has already waited for its evidence, so the rule waits only for a scrape or two.
        expr: max by (job, network, station, variable, kind) (curvestream_incident_onset_timestamp_seconds{kind!="network"})
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.station }} in {{ $labels.network }} has a fault of kind {{ $labels.kind }}
            in {{ or $labels.variable "all its variables" }}, since {{ $value | humanizeTimestamp }}.

      - alert: CurvestreamNetworkIncident
        expr: max by (job, network, variable) (curvestream_incident_onset_timestamp_seconds{kind="network"})
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: >-
            Most stations of {{ $labels.network }} have fallen silent or moved together
            in {{ or $labels.variable "all variables" }}, since {{ $value | humanizeTimestamp }}.

      - alert: CurvestreamStationAnomalous
        # For a pipeline run with --no-health. Elsewhere the score only repeats the incidents.
        expr: >-
          max by (job, network, station) (curvestream_station_anomaly_score) > 0.5
          unless on (job, network) curvestream_open_incidents
        for: 2d
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.station }} in {{ $labels.network }} has looked broken for two days."

      - alert: CurvestreamStationUnclustered
        expr: max by (job, network, station) (curvestream_station_cluster) == -1
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.station }} in {{ $labels.network }} has no cluster, most often for lack of readings."
