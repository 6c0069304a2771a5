apiVersion: 1
providers:
  - name: curvestream
    type: file
    options:
      path: /etc/grafana/dashboards
