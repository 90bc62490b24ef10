apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}-gateway
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
  annotations: {{ toJson .Values.gateway.serviceAnnotations }}
spec:
  type: {{ .Values.gateway.serviceType }}
  {{- if ne .Values.gateway.serviceType "ClusterIP" }}
  # Allow-lists need the member's own address.
  externalTrafficPolicy: Local
  {{- end }}
  selector:
    {{- include "beryl.selector" . | nindent 4 }}
    beryl/part: gateway
  ports:
    - {name: grpc, port: 7700}
    - {name: fix, port: 7750}
    - {name: console, port: 7780}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}-telemetry
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
    beryl/service: telemetry
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    {{- include "beryl.selector" . | nindent 4 }}
    ray.io/node-type: worker
  ports:
    - {name: telemetry, port: 7770}
{{- if .Values.dr.other }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ .Release.Name }}-bridge
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
  annotations: {{ toJson .Values.dr.serviceAnnotations }}
spec:
  type: {{ .Values.dr.serviceType }}
  # A site that is fenced still gives the other its last records.
  publishNotReadyAddresses: true
  selector:
    {{- include "beryl.selector" . | nindent 4 }}
    beryl/part: bridge
  ports:
    - {name: bridge, port: 7790}
{{- end }}
