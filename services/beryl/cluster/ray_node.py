"""One Ray node, run as a program until it is killed. `ray_nodes` starts it.

`ray start` will not add a node to a Ray that is confined to loopback, and without that confinement
it looks for a public address. The node is therefore made as Ray's own `cluster_utils` makes one.
"""

import json
import signal
import sys
from typing import Any


def main(options: dict[str, Any]) -> None:
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    is_head = "gcs_address" not in options
    # The worker ports are left to the kernel, so that nodes on one host do not compete for them.
    fixed: dict[str, Any] = {"num_cpus": 0, "num_gpus": 0, "min_worker_port": 0}
    fixed |= {"max_worker_port": 0, "dashboard_agent_listen_port": 0, "include_log_monitor": False}
    fixed |= {"include_dashboard": False, "no_monitor": True} if is_head else {}
    node = Node(RayParams(**fixed, **options), head=is_head)
    print(node.gcs_address, flush=True)
    sys.stdin.read()  # It ends when the program that started the node does, however that ends.
    signal.raise_signal(signal.SIGTERM)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
