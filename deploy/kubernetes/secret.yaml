# Holds the coordinator's access.toml, which docs/cluster.md shows how to copy in. Workers wait for it.
apiVersion: v1
kind: Secret
metadata:
  name: incept-access
type: Opaque
