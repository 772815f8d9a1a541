# Works the queue of the repository in the volume's "project" folder. Both folders must belong to user 1000.
apiVersion: batch/v1
kind: Job
metadata:
  name: wogi
spec:
  backoffLimit: 3
  # A pod that is evicted or killed is tried again, and takes up the same task. These exit codes would only recur.
  podFailurePolicy:
    rules:
      - action: FailJob
        onExitCodes: { operator: In, values: [1, 2, 3, 4] }
  podReplacementPolicy: Failed
  template:
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 15
      securityContext: { runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000, fsGroup: 1000 }
      containers:
        - name: wogi
          image: wogi # Your build of the Dockerfile, with the project's own tools added
          args: [--json, --permission-mode, bypassPermissions]
          env:
            - name: ANTHROPIC_API_KEY
              valueFrom:
                secretKeyRef: { name: anthropic, key: api-key }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
          resources:
            requests: { cpu: "1", memory: 1Gi }
          volumeMounts:
            - { name: work, mountPath: /project, subPath: project }
            - { name: work, mountPath: /state, subPath: state }
      volumes:
        - name: work
          persistentVolumeClaim: { claimName: wogi }
