# kubectl create -f deploy/drill-job.yaml
# It runs an exchange of its own inside the pod, and prints the result to its log.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: beryl-drill-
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
        - name: drill
          image: beryl:0.1.0
          command: [beryl, drill, kill-shard, kill-risk, kill-gateway, move-class, site-loss]
          args: [--reports, /tmp, --json]
          resources: {requests: {cpu: "4", memory: 6Gi}}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
            - {name: memory, mountPath: /dev/shm}
      volumes:
        - {name: scratch, emptyDir: {}}
        - {name: memory, emptyDir: {medium: Memory}}
