# One node, such as kind or minikube: single copies and no TLS.
shards: 1
standby: false
gateway:
  replicas: 1
  insecure: true
storage:
  shard: 2Gi
  other: 1Gi
resources:
  head: {requests: {cpu: 100m, memory: 512Mi}}
  shard: {requests: {cpu: 250m, memory: 512Mi}}
  gateway: {requests: {cpu: 250m, memory: 512Mi}}
  other: {requests: {cpu: 100m, memory: 512Mi}}
