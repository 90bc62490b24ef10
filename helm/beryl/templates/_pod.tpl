{{/* The template of one part's pods. It takes a list of the chart's context and the part. */}}
{{- define "beryl.pod" -}}
{{- $ := index . 0 }}
{{- $part := index . 1 }}
{{- $values := $.Values }}
{{- $source := trimSuffix ".b" $part }}
{{- $kind := splitList "-" $source | first }}
{{- $isCopy := has $kind (list "coordinator" "fix" "risk" "shard") }}
{{- $claim := "" }}
{{- if or $isCopy (and (eq $part "head") (eq $values.gcs.backend "rocksdb")) }}
{{- $claim = printf "%s-%s" $.Release.Name (replace "." "-" $part) }}
{{- end }}
{{- $secrets := dict }}
{{- if and (eq $part "gateway") $values.gateway.tlsSecretName }}
{{- $_ := set $secrets "tls" $values.gateway.tlsSecretName }}
{{- end }}
{{- if and (has $part (list "coordinator" "bridge")) $values.dr.other }}
{{- $_ := set $secrets "dr" $values.dr.secretName }}
{{- end }}
{{- if and (ne $part "head") $values.broker.secretName }}
{{- $_ := set $secrets "broker" $values.broker.secretName }}
{{- end -}}
metadata:
  labels:
    {{- include "beryl.labels" $ | nindent 4 }}
    beryl/part: {{ $part }}
    beryl/source: {{ $source }}
  annotations:
    beryl/config: {{ print (include "beryl.site" $) (toJson $values.exchange) | sha256sum }}
spec:
  automountServiceAccountToken: false
  enableServiceLinks: false
  # A copy hands over and writes a snapshot before it goes.
  terminationGracePeriodSeconds: 150
  securityContext:
    runAsNonRoot: true
    runAsUser: 1000
    runAsGroup: 1000
    fsGroup: 1000
    seccompProfile: {type: RuntimeDefault}
  imagePullSecrets:
    {{- range $values.image.pullSecrets }}
    - name: {{ . }}
    {{- else }} []
    {{- end }}
  nodeSelector: {{ toJson $values.nodeSelector }}
  tolerations: {{ toJson $values.tolerations }}
  {{- $rivals := dict "matchLabels" (dict "beryl/site" $.Release.Name "beryl/source" $source) }}
  {{- $term := dict "labelSelector" $rivals "topologyKey" $values.topologyKey }}
  affinity:
    podAntiAffinity:
      {{- if and $isCopy $values.standby }}
      requiredDuringSchedulingIgnoredDuringExecution: [{{ toJson $term }}]
      {{- else }}
      preferredDuringSchedulingIgnoredDuringExecution:
        - {weight: 100, podAffinityTerm: {{ toJson $term }}}
      {{- end }}
  containers:
    - name: beryl
      image: {{ $values.image.repository }}:{{ $values.image.tag | default $.Chart.AppVersion }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      command: [beryl, pod, /srv/config, {{ $part }}]
      args:
        {{- $flags := dict "--insecure" $values.gateway.insecure "--follow" $values.dr.follow "--without-dr" $values.dr.startAlone }}
        {{- $given := list }}
        {{- range $flag, $isOn := $flags }}{{ if $isOn }}{{ $given = append $given $flag }}{{ end }}{{ end }} {{ toJson $given }}
      env:
        {{- include "beryl.env" . | nindent 8 }}
      {{- include "beryl.doors" $part | nindent 6 }}
      resources: {{ get $values.resources $kind | default $values.resources.other | toJson }}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: config, mountPath: /srv/config, readOnly: true}
        - {name: scratch, mountPath: /srv/tmp}
        {{- if $claim }}
        - {name: data, mountPath: /srv/data}
        {{- end }}
        {{- range $name, $_ := $secrets }}
        - {name: {{ $name }}, mountPath: /srv/{{ $name }}, readOnly: true}
        {{- end }}
  volumes:
    - name: config
      projected:
        sources:
          - configMap: {name: {{ $values.exchange.existingConfigMap | default (printf "%s-exchange" $.Release.Name) }}}
          - configMap: {name: {{ $.Release.Name }}-site}
    - {name: scratch, emptyDir: {}}
    {{- if $claim }}
    - {name: data, persistentVolumeClaim: {claimName: {{ $claim }}}}
    {{- end }}
    {{- range $name, $secret := $secrets }}
    - {name: {{ $name }}, secret: {secretName: {{ $secret }}, defaultMode: 0440}}
    {{- end }}
{{- end }}

{{- define "beryl.env" -}}
{{- $values := (index . 0).Values -}}
- {name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}
- {name: HOME, value: /srv/tmp}
- {name: TMPDIR, value: /srv/tmp}
- {name: RAY_USAGE_STATS_ENABLED, value: "0"}
- {name: RAY_USAGE_STATS_REPORT_URL, value: "http://127.0.0.1:9/"}
- {name: RAY_AUTH_MODE, value: token}
- {name: RAY_AUTH_TOKEN, valueFrom: {secretKeyRef: {name: {{ $values.secretName }}, key: ray-token}}}
{{- if ne (index . 1) "head" }}
- {name: BERYL_LINK_SECRET, valueFrom: {secretKeyRef: {name: {{ $values.secretName }}, key: link-secret}}}
# Trading goes on for this long without Ray's head.
- {name: RAY_gcs_rpc_server_reconnect_timeout_s, value: "3600"}
{{- else if eq $values.gcs.backend "rocksdb" }}
- {name: RAY_gcs_storage, value: rocksdb}
- {name: RAY_gcs_storage_path, value: /srv/data/gcs}
{{- end }}
{{- end }}

{{/* KubeRay's own probes need Ray's dashboard, and say nothing of trading. */}}
{{- define "beryl.doors" -}}
{{- if eq . "head" -}}
ports: [{name: gcs-server, containerPort: 6379}]
readinessProbe: {tcpSocket: {port: 6379}, periodSeconds: 2}
livenessProbe: {tcpSocket: {port: 6379}, initialDelaySeconds: 60, periodSeconds: 10}
{{- else -}}
ports:
  - {name: telemetry, containerPort: 7770}
  {{- if eq . "gateway" }}
  - {name: grpc, containerPort: 7700}
  - {name: fix, containerPort: 7750}
  - {name: console, containerPort: 7780}
  {{- else if eq . "bridge" }}
  - {name: bridge, containerPort: 7790}
  {{- end }}
readinessProbe: {httpGet: {path: /ready, port: 7770}, periodSeconds: 2, timeoutSeconds: 5}
livenessProbe: {httpGet: {path: /live, port: 7770}, initialDelaySeconds: 60, timeoutSeconds: 5}
{{- end }}
{{- end }}
