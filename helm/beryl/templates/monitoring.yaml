{{- if .Values.monitoring.enabled }}
{{- $labels := merge (include "beryl.labels" . | fromYaml) .Values.monitoring.labels }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ .Release.Name }}
  labels: {{ toJson $labels }}
spec:
  jobLabel: app.kubernetes.io/part-of
  selector:
    matchLabels: {beryl/site: {{ .Release.Name }}, beryl/service: telemetry}
  endpoints:
    - {port: telemetry, interval: 15s}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ .Release.Name }}
  labels: {{ toJson $labels }}
spec:
  {{- $rules := .Files.Get "files/alerts.yaml" }}
  {{- replace "runbook_url: docs" (print "runbook_url: " .Values.monitoring.docsUrl) $rules | nindent 2 }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-dashboard
  labels: {{ merge (dict "grafana_dashboard" "1") $labels | toJson }}
data:
  beryl.json: {{ .Files.Get "files/dashboard.json" | toJson }}
{{- end }}
