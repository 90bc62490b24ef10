{{- $start := dict "node-ip-address" "$POD_IP" "num-cpus" "0" "object-store-memory" "83886080" }}
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: {{ .Release.Name }}
  labels:
    {{- include "beryl.labels" . | nindent 4 }}
  annotations:
    # `beryl pod` runs the command that KubeRay leaves in KUBERAY_GEN_RAY_START_CMD.
    ray.io/overwrite-container-cmd: "true"
spec:
  rayVersion: "2.61.0"
  upgradeStrategy: {type: {{ .Values.upgrade }}}
  {{- if eq .Values.gcs.backend "redis" }}
  gcsFaultToleranceOptions:
    redisAddress: {{ required "gcs.backend redis needs gcs.redisAddress" .Values.gcs.redisAddress }}
    {{- with .Values.gcs.redisSecretName }}
    redisPassword: {valueFrom: {secretKeyRef: {name: {{ . }}, key: password}}}
    {{- end }}
  {{- end }}
  headGroupSpec:
    rayStartParams: {{ merge (dict "include-dashboard" "false") $start | toJson }}
    template:
      {{- include "beryl.pod" (list . "head") | nindent 6 }}
  workerGroupSpecs:
    {{- $parts := append (include "beryl.copies" . | splitList " ") "gateway" }}
    {{- if .Values.dr.other }}{{ $parts = append $parts "bridge" }}{{ end }}
    {{- range $parts }}
    - groupName: {{ replace "." "-" . }}
      replicas: {{ eq . "gateway" | ternary (int $.Values.gateway.replicas) 1 }}
      minReplicas: 1
      maxReplicas: {{ eq . "gateway" | ternary 64 1 }}
      rayStartParams: {{ toJson $start }}
      template:
        {{- include "beryl.pod" (list $ .) | nindent 8 }}
    {{- end }}
