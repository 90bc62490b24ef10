{{- /* A budget for a single pod would stop every drain of its node. */}}
{{- $guarded := list }}
{{- if .Values.standby }}{{ $guarded = include "beryl.sources" . | splitList " " }}{{ end }}
{{- if gt (int .Values.gateway.replicas) 1 }}{{ $guarded = append $guarded "gateway" }}{{ end }}
{{- range $guarded }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $.Release.Name }}-{{ . }}
  labels:
    {{- include "beryl.labels" $ | nindent 4 }}
spec:
  minAvailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "beryl.selector" $ | nindent 6 }}
      beryl/source: {{ . }}
{{- end }}
