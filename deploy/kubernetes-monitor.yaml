# For the Prometheus Operator. Without it, add the job in prometheus/kubernetes-scrape.yaml to your Prometheus.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: curvestream
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: { app.kubernetes.io/name: curvestream }
  podMetricsEndpoints:
    - port: http
      # Leave this out if the Secret has no token.
      authorization:
        credentials: { name: curvestream, key: CURVESTREAM_TOKEN }
