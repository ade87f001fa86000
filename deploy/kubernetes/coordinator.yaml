# One coordinator, with the ledger and the results on a volume.
apiVersion: v1
kind: Service
metadata:
  name: incept-coordinator
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: incept-coordinator
  ports:
    - name: grpc
      port: 7420
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: incept-coordinator
spec:
  # A ledger has one writer.
  replicas: 1
  serviceName: incept-coordinator
  selector:
    matchLabels:
      app.kubernetes.io/name: incept-coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: incept-coordinator
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        # Otherwise every restart would open the private key to the group.
        fsGroupChangePolicy: OnRootMismatch
      containers:
        - name: coordinator
          image: incept:0.1.0
          args: [coordinator, --out, results, --listen, "0.0.0.0:7420", --advertise, incept-coordinator]
          ports:
            - name: grpc
              containerPort: 7420
          # Kubernetes' own gRPC probe does not speak TLS. Checking a large ledger takes a while.
          startupProbe:
            tcpSocket:
              port: grpc
            periodSeconds: 2
            failureThreshold: 300
          readinessProbe:
            tcpSocket:
              port: grpc
          livenessProbe:
            exec:
              command: [incept, status]
            periodSeconds: 30
            timeoutSeconds: 30
            failureThreshold: 5
          resources:
            requests:
              cpu: 500m
              memory: 512Mi
            limits:
              memory: 1Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
          volumeMounts:
            - name: data
              mountPath: /data
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 10Gi
