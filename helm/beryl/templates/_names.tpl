{{- define "beryl.selector" -}}
beryl/site: {{ .Release.Name }}
{{- end }}

{{- define "beryl.labels" -}}
{{ include "beryl.selector" . }}
app.kubernetes.io/instance: {{ .Release.Name }}
app.kubernetes.io/part-of: beryl
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
{{- end }}

{{/* The parts that have a journal, with spaces between. */}}
{{- define "beryl.sources" -}}
coordinator fix-0
{{- range until (int .Values.riskPartitions) }} risk-{{ . }}{{ end }}
{{- range until (int .Values.shards) }} shard-{{ . }}{{ end }}
{{- end }}

{{- define "beryl.copies" -}}
{{- $copies := list }}
{{- range include "beryl.sources" . | splitList " " }}
{{- $copies = append $copies . }}
{{- if $.Values.standby }}{{ $copies = append $copies (printf "%s.b" .) }}{{ end }}
{{- end }}
{{- join " " $copies }}
{{- end }}

{{/* Its tables replace those of the exchange's own config. */}}
{{- define "beryl.site" -}}
[cluster]
shards = {{ int .Values.shards }}
risk_partitions = {{ int .Values.riskPartitions }}
standby = {{ .Values.standby }}
failover_ms = {{ int .Values.failoverMs }}
data = "/srv/data/a"
standby_data = "/srv/data/b"

[gateway]
host = "0.0.0.0"
port = 7700
allow = {{ toJson .Values.gateway.allow }}
{{- if .Values.gateway.tlsSecretName }}

[gateway.tls]
certificate = "/srv/tls/tls.crt"
key = "/srv/tls/tls.key"
client_ca = "{{ if .Values.gateway.mutualTls }}/srv/tls/ca.crt{{ end }}"
{{- else if not .Values.gateway.insecure }}
{{- fail "set gateway.tlsSecretName, or gateway.insecure to send tokens in the clear" }}
{{- end }}

[fix]
port = 7750
comp_id = {{ .Values.gateway.compId | quote }}

[telemetry]
host = "0.0.0.0"
port = 7770
otlp = {{ .Values.monitoring.otlp | quote }}
traces_per_second = {{ .Values.monitoring.tracesPerSecond }}

[console]
port = 7780
{{- if .Values.dr.other }}

[dr]
listen = "0.0.0.0:7790"
other = {{ .Values.dr.other | quote }}
synchronous = {{ .Values.dr.synchronous }}
certificate = "/srv/dr/site.pem"
key = "/srv/dr/site.key"
ca = "/srv/dr/ca.pem"
{{- else if .Values.dr.follow }}
{{- fail "dr.follow needs dr.other" }}
{{- end }}
{{- if .Values.broker.address }}

[broker]
address = {{ .Values.broker.address | quote }}
{{- if .Values.broker.secretName }}
token_file = "/srv/broker/token"
ca = "/srv/broker/ca.crt"
{{- end }}
{{- end }}
{{ end }}
