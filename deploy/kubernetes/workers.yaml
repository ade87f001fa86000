# Workers hold no state, so scale them at any time. Each finds its cores and memory from its limits.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: incept-worker
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: incept-worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: incept-worker
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 75
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
      containers:
        - name: worker
          image: incept:0.1.0
          args: [worker, --grace, "60"]
          env:
            - name: INCEPT_ACCESS
              value: /etc/incept/access.toml
          # Ready means that it can reach the coordinator. It must outlive an outage, with its
          # results, so it has no liveness probe.
          readinessProbe:
            exec:
              command: [incept, status]
            periodSeconds: 60
            timeoutSeconds: 15
          resources:
            limits:
              cpu: "4"
              # An adaptive point with the default max_unknowns needs 6.1 GiB. Other methods need 300 MB a core.
              memory: 8Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
          volumeMounts:
            - name: access
              mountPath: /etc/incept
              readOnly: true
      volumes:
        - name: access
          secret:
            secretName: incept-access
            defaultMode: 288 # 0440
            items:
              - key: access.toml
                path: access.toml
