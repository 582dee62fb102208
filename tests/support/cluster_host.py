"""Hosts a Ray cluster of several nodes on loopback, and obeys one line of standard input at a time."""

import os
import sys
from pathlib import Path

from ray.cluster_utils import Cluster

assert os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] == "0" and (Path.home() / "ray_bootstrap_config.yaml").exists()

SMALL = {"object_store_memory": 100 << 20, "include_dashboard": False}
cluster = Cluster(initialize_head=True, head_node_args={"num_cpus": 0, **SMALL})
nodes = {}
try:
    print("ready", cluster.address, flush=True)
    for line in sys.stdin:
        verb, name, *path = line.split()
        if verb == "add":
            variables = {"NODE_NAME": name, **({"PYTHONPATH": path[0]} if path else {})}
            os.environ.update(variables)
            nodes[name] = cluster.add_node(num_cpus=1, **SMALL)
            for variable in variables:
                del os.environ[variable]
        else:
            cluster.remove_node(nodes.pop(name), allow_graceful=False)
        print("ready", flush=True)
finally:
    cluster.shutdown()
