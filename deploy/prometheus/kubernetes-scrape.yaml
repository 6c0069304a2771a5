# Scrapes every pod of ../kubernetes.yaml, by its headless service. Mount the Secret "curvestream" in Prometheus at
# /etc/prometheus/secrets/curvestream, or leave `authorization` out if it has no token.
scrape_configs:
  - job_name: curvestream
    dns_sd_configs:
      - { names: [curvestream.default.svc.cluster.local], type: A, port: 9464 }
    authorization:
      credentials_file: /etc/prometheus/secrets/curvestream/CURVESTREAM_TOKEN
