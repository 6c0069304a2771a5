# Set the image and kafka-brokers, then: kubectl apply -f deploy/kubernetes.yaml
# The state is in Kafka, so the pods need no volume and no identity.
# To scrape them, use kubernetes-monitor.yaml or prometheus/kubernetes-scrape.yaml. Annotations cannot carry the token.
apiVersion: v1
kind: ConfigMap
metadata:
  name: curvestream
data:
  pipeline.yaml: |
    kafka-brokers: [kafka:9092]
    kafka-topic: [readings]
    clusters: 3
    window: 7d
    hop: 1d
    bin: 1h
    listen: 0.0.0.0:9464
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: curvestream
spec:
  replicas: 3
  selector:
    matchLabels: { app.kubernetes.io/name: curvestream }
  template:
    metadata:
      labels: { app.kubernetes.io/name: curvestream }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: curvestream }
      containers:
        - name: curvestream
          image: registry.example.com/curvestream:0.1.0
          args: [run, /etc/curvestream/pipeline.yaml]
          # CURVESTREAM_TOKEN, CURVESTREAM_KAFKA_USERNAME and CURVESTREAM_KAFKA_PASSWORD
          envFrom:
            - secretRef: { name: curvestream, optional: true }
          ports:
            - { name: http, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart does not bring Kafka back.
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 20
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            requests: { cpu: 500m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: pipeline, mountPath: /etc/curvestream, readOnly: true }
      volumes:
        - name: pipeline
          configMap: { name: curvestream }
---
# Headless, because each pod knows only the networks that it clusters: address them one by one.
apiVersion: v1
kind: Service
metadata:
  name: curvestream
  labels: { app.kubernetes.io/name: curvestream }
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: { app.kubernetes.io/name: curvestream }
  ports:
    - { name: http, port: 9464, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: curvestream
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: curvestream }
