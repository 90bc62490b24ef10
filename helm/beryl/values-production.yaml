# The primary site. Set dr.other to the DR site's bridge.
shards: 4
gateway:
  replicas: 3
  serviceType: LoadBalancer
  tlsSecretName: beryl-tls
dr:
  other: bridge.west.example:7790
  serviceType: LoadBalancer
storage:
  accessMode: ReadWriteOncePod
  shard: 200Gi
resources:
  shard: {requests: {cpu: "2", memory: 4Gi}, limits: {memory: 4Gi}}
  gateway: {requests: {cpu: "2", memory: 2Gi}, limits: {memory: 2Gi}}
  other: {requests: {cpu: "1", memory: 2Gi}, limits: {memory: 2Gi}}
monitoring:
  enabled: true
