global:
  scrape_interval: 5s
  evaluation_interval: 30s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: curvestream
    static_configs:
      - targets: [curvestream:9464]
