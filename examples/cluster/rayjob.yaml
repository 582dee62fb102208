# One sweep on a cluster that lasts as long as the sweep. It needs KubeRay 1.6 or later, your IMAGE from the
# Dockerfile beside this file, and a volume claim called studies. To resume, delete the job and apply it again.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: treefront
spec:
  # Two shells read this line, the submitter's and the job's. So keep quotes and parentheses out of it, and put a sweep
  # such as range(100) into an experiment's file.
  entrypoint: treefront sweep instance=euclidean-n100-s1 algorithm=anneal,nsga2 seed=0,1,2,3,4,5,6,7,8,9 study=/studies/first
  shutdownAfterJobFinishes: true
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    enableInTreeAutoscaling: true
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"
      template:
        spec:
          securityContext:
            fsGroup: 1000
          containers:
            - name: head
              image: IMAGE
              resources:
                limits: {cpu: "2", memory: 8Gi}
              volumeMounts:
                - {name: studies, mountPath: /studies}
          volumes:
            - name: studies
              persistentVolumeClaim: {claimName: studies}
    workerGroupSpecs:
      - groupName: workers
        minReplicas: 0
        maxReplicas: 20
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: IMAGE
                env:
                  - {name: RAY_worker_niceness, value: "0"}
                resources:
                  limits: {cpu: "8", memory: 16Gi}
