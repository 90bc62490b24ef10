"""Runs the production chart's pods as processes. test_chart.py starts it in namespaces."""

import json
import secrets
import signal
import sys
import time
from pathlib import Path

from beryl.client import Client, Tls
from tests.helm.charts import render, values_of, venue
from tests.helm.kubelet import NETWORK, Pod, Site
from tests.support.certificates import Authority
from tests.support.waiting import PATIENCE, until

SMALLER = {"shards": 1, "gateway": {"replicas": 2}, "dr": {"other": ""}}


def main(root):
    authority = Authority(root, "ca")
    certificate, key = authority.issue("server", [f"{NETWORK}.{each}" for each in range(3, 40)])
    given = {
        "beryl": {name: secrets.token_hex(16) for name in ("ray-token", "link-secret")},
        "beryl-tls": {
            "tls.crt": certificate.read_text(),
            "tls.key": key.read_text(),
        },
    }
    site = Site(root, render(values_of("production", **SMALLER)), given)
    pods, bought = site.start_all(), []

    def until_ready(what):
        until(lambda: all(pod.is_ready() for pod in pods) or time.sleep(0.5), what)
        print(f"{time.monotonic() - started:.0f} s: {what}", flush=True)

    def connect(port):
        gateways = [f"{pod.address}:7700" for pod in pods if pod.group == "gateway"]
        return Client(
            gateways, venue()[f"{port}.token"], tls=Tls(authority.certificate), patience=PATIENCE
        )

    def trade():
        with connect("bravo") as bravo:
            bought.append(
                until(lambda: bravo.order(symbol, "buy", 1, "1.10", time_in_force="ioc").filled)
            )

    def pod_of(group):
        return next(pod for pod in pods if pod.group == group)

    def end(pod, number):
        pods.remove(pod)
        pod.send(number)
        return pod

    started = time.monotonic()
    until_ready("every pod is ready")
    assert all(pod.passes("livenessProbe") for pod in pods)
    with connect("alpha") as alpha:
        symbol = until(lambda: alpha.classes() and alpha.series("GEMS"))[0].symbol
        assert until(lambda: alpha.order(symbol, "sell", 100, "1.10", id="rests").accepted)
    trade()
    assert 'beryl_trades_total{part="shard-0",source="shard-0"} 1.0' in pod_of("shard-0").get(
        "/metrics"
    )

    dead = [end(pod_of(group), signal.SIGKILL) for group in ("shard-0", "head")]
    trade()
    dead.append(end(pod_of("coordinator"), signal.SIGKILL))
    for pod in dead:
        pod.wait()
    pods.append(Pod(site, "head"))
    until(pods[-1].is_ready, "the head to be back")
    pods += [Pod(site, "shard-0"), Pod(site, "coordinator")]
    until_ready("the pods that were killed are back")

    leaving = end(pod_of("gateway"), signal.SIGTERM)
    until(lambda: not leaving.is_ready())
    primary = end(pod_of("shard-0-b"), signal.SIGTERM)
    assert [leaving.wait(), primary.wait()] == [0, 0]
    trade()

    for pod in pods:  # An upgrade.
        pod.send()
    assert {pod.wait() for pod in pods} == {0}
    pods[:] = site.start_all()
    until_ready("every pod has been replaced")
    trade()
    with connect("alpha") as alpha:
        assert alpha.status("rests").filled == sum(bought) == 4
    lines = [json.loads(line) for line in primary.log.read_text().splitlines()]
    assert any("serving in epoch 2" in each["message"] for each in lines)
    assert not any(given["beryl"]["ray-token"] in log.read_text() for log in root.glob("*.log"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
