# kubectl create -f deploy/load-job.yaml
# It loads the release named beryl. The Secret beryl-load has an operator's token and ca.crt.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: beryl-load-
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        fsGroup: 1000
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: load
          image: beryl:0.1.0
          command: [beryl, load, --address, "beryl-gateway:7700", --ca, /srv/load/ca.crt]
          args: [--generators, "4", --reports, /tmp, --json]
          env:
            - {name: BERYL_TOKEN, valueFrom: {secretKeyRef: {name: beryl-load, key: token}}}
          resources: {requests: {cpu: "4", memory: 3Gi}}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
            - {name: memory, mountPath: /dev/shm}
            - {name: load, mountPath: /srv/load, readOnly: true}
      volumes:
        - {name: scratch, emptyDir: {}}
        - {name: memory, emptyDir: {medium: Memory}}
        - {name: load, secret: {secretName: beryl-load}}
