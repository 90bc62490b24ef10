apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-site
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
data:
  site.toml: {{ include "beryl.site" . | quote }}
{{- if not .Values.exchange.existingConfigMap }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-exchange
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
data:
  beryl.toml: {{ required "give --set-file exchange.config=DIR/beryl.toml; beryl init writes one" .Values.exchange.config | toJson }}
  listings.csv: {{ toJson .Values.exchange.listings }}
{{- end }}
