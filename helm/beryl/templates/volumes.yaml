{{- $parts := include "beryl.copies" . | splitList " " }}
{{- if eq .Values.gcs.backend "rocksdb" }}{{ $parts = append $parts "head" }}{{ end }}
{{- range $parts }}
{{- $size := hasPrefix "shard" . | ternary $.Values.storage.shard $.Values.storage.other }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ $.Release.Name }}-{{ replace "." "-" . }}
  labels:
    {{- include "beryl.labels" $ | nindent 4 }}
  {{- if ne . "head" }}
  annotations:
    # A journal outlives its release.
    helm.sh/resource-policy: keep
  {{- end }}
spec:
  accessModes: [{{ $.Values.storage.accessMode }}]
  {{- with $.Values.storage.className }}
  storageClassName: {{ . }}
  {{- end }}
  resources: {requests: {storage: {{ eq . "head" | ternary $.Values.gcs.size $size }}}}
{{- end }}
