"""Runs a ramp against an exchange that is running, or against local ones of several sizes."""

import contextlib
import datetime
from collections.abc import Callable, Iterator
from typing import Any

from beryl.client import Client
from beryl.cluster.ray_runtime import ray_session
from beryl.config.entries import config_entries
from beryl.config.schema import ClusterSection, Config, GatewaySection
from beryl.model.errors import InputError
from beryl.ops.load.generator import Plan
from beryl.ops.load.seating import seated
from beryl.ops.local import Guests, scratch_folder, spec_of
from beryl.version import COMPILED

Show = Callable[[dict[str, Any]], None]


def load_running(operator: Client, plan: Plan, ray_address: str, show: Show) -> dict[str, Any]:
    operator.admin.status()  # A token that is not an operator's is refused before Ray's slow start.
    with _generators(plan, ray_address):
        return _summary([_run(operator, plan, show)], plan)


def load_local(sizes: list[int], plan: Plan, ray_address: str, show: Show) -> dict[str, Any]:
    guests, runs = Guests(), []
    guests.add_port("operator", ["operator"])
    with _generators(plan, ray_address):
        from beryl.cluster.cluster import Cluster

        for shards in sizes:
            # A generator past saturation has little time for its heartbeats.
            config = Config(
                cluster=ClusterSection(shards=shards),
                gateway=GatewaySection(port=0),
                settings={"loss-of-communication": "10s"},
            )
            config = guests.added_to(config)
            with (
                scratch_folder() as folder,
                Cluster(spec_of(config, folder), config_entries(config)) as cluster,
                Client(cluster.addresses, guests.tokens["operator"]) as operator,
            ):
                runs.append(_run(operator, plan, show))
    return _summary(runs, plan)


@contextlib.contextmanager
def _generators(plan: Plan, ray_address: str) -> Iterator[None]:
    with ray_session(ray_address, plan.generators):
        import ray

        cores = ray.cluster_resources().get("CPU", 0)
        if cores < plan.generators:
            raise InputError(f"each generator needs a CPU, and the Ray cluster has {cores:g}")
        yield


def _run(operator: Client, plan: Plan, show: Show) -> dict[str, Any]:
    from beryl.ops.load.ramp import ramp

    shards = sum(each["name"].startswith("shard") for each in operator.admin.status()["sources"])
    with seated(operator, shards, plan.generators) as seats:
        steps = ramp(operator.admin, seats, plan, lambda step: show({"shards": shards, **step}))
    return {"shards": shards, "peak": max(each["carried"] for each in steps), "steps": steps}


def _summary(runs: list[dict[str, Any]], plan: Plan) -> dict[str, Any]:
    steps = [step for run in runs for step in run["steps"]]
    totals = {k: sum(step[k] for step in steps) for k in ("sent", "answered", "lost", "duplicated")}
    costs = [run["steps"][0]["cpu_us_per_request"] for run in runs]
    return {
        "passed": totals["sent"] == totals["answered"]
        and not totals["lost"] + totals["duplicated"],
        "finished": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "compiled": COMPILED,
        "generators": plan.generators,
        "peak": max(run["peak"] for run in runs),
        **totals,
        # The dearest size over the cheapest, in the first step.
        "cpu_vs_flat": {
            role: round(max(e[role] for e in costs) / max(min(e[role] for e in costs), 0.01), 2)
            for role in (costs[0] if len(runs) > 1 else ())
        },
        "runs": runs,
    }
