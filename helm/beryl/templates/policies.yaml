{{- if .Values.networkPolicy.enabled }}
{{- $site := dict "podSelector" (dict "matchLabels" (dict "beryl/site" .Release.Name)) }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name }}
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
spec:
  podSelector: {{ toJson $site.podSelector }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from: [{{ toJson $site }}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: {{ .Values.monitoring.namespace }}}
      ports: [{port: 7770}]
  egress:
    - to: [{{ toJson $site }}]
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- $collector := (urlParse .Values.monitoring.otlp).host }}
    {{- range compact (list .Values.dr.other .Values.broker.address .Values.gcs.redisAddress $collector) }}
    - ports: [{port: {{ splitList ":" . | last }}}]
    {{- end }}
    {{- range .Values.networkPolicy.egress }}
    - {{ toJson . }}
    {{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name }}-gateway
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {beryl/site: {{ .Release.Name }}, beryl/part: gateway}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 7700}, {port: 7750}, {port: 7780}]
      {{- with .Values.gateway.allow }}
      from:
        {{- range . }}
        - ipBlock: {cidr: {{ quote . }}}
        {{- end }}
      {{- end }}
{{- if .Values.dr.other }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name }}-bridge
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {beryl/site: {{ .Release.Name }}, beryl/part: bridge}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 7790}]
{{- end }}
{{- end }}
