image:
  # Build it with deploy/Dockerfile. An empty tag is the chart's appVersion.
  repository: beryl
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# What `beryl init` wrote: give both with --set-file. They hold token hashes, and no token.
exchange:
  config: ""
  listings: ""
  # In place of those two: a ConfigMap with beryl.toml and the chains that it names.
  existingConfigMap: ""

# A Secret with two random strings, ray-token and link-secret.
secretName: beryl

shards: 2
riskPartitions: 1
standby: true
failoverMs: 1000

gateway:
  replicas: 2
  serviceType: ClusterIP
  serviceAnnotations: {}
  compId: BERYL
  # Networks of members. Empty allows any.
  allow: []
  # A Secret with tls.crt and tls.key, and with ca.crt if TLS is mutual.
  tlsSecretName: ""
  mutualTls: false
  # Allows running with no TLS.
  insecure: false

dr:
  # HOST:PORT of the other site's bridge. Empty means that there is no other site.
  other: ""
  # A Secret with the files of the site's dr/ folder: site.pem, site.key and ca.pem.
  secretName: beryl-dr
  synchronous: false
  # The site becomes the follower if it is new or has been fenced.
  follow: false
  # A primary starts though the other site does not answer. Unset it afterwards.
  startAlone: false
  serviceType: ClusterIP
  serviceAnnotations: {}

broker:
  # HOST:PORT. With none, routing is simulated.
  address: ""
  # A Secret with token and ca.crt.
  secretName: ""

storage:
  className: ""
  accessMode: ReadWriteOnce
  shard: 50Gi
  other: 20Gi

# Where Ray's head keeps its state: rocksdb on a volume, or a Redis of yours.
gcs:
  backend: rocksdb
  size: 1Gi
  redisAddress: ""
  # A Secret with password.
  redisSecretName: ""

resources:
  head: {requests: {cpu: 250m, memory: 1Gi}}
  shard: {requests: {cpu: "1", memory: 2Gi}}
  gateway: {requests: {cpu: "1", memory: 1Gi}}
  other: {requests: {cpu: 500m, memory: 1Gi}}

nodeSelector: {}
tolerations: []
# The two copies of a source never share this.
topologyKey: kubernetes.io/hostname

# Recreate stops and replaces every pod when its template changes. None leaves that to you.
upgrade: Recreate

networkPolicy:
  enabled: true
  # More egress rules. The other site, the broker, Redis and the collector are allowed by port.
  egress: []

monitoring:
  # A ServiceMonitor, a PrometheusRule, and a ConfigMap for Grafana's sidecar.
  enabled: false
  labels: {}
  # Prometheus runs there.
  namespace: monitoring
  # Where the docs folder is published. Alerts link to its runbooks.
  docsUrl: docs
  # An OTLP/HTTP collector, such as http://collector.monitoring:4318.
  otlp: ""
  tracesPerSecond: 1
