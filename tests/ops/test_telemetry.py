"""Metrics under a real Prometheus, alerts under promtool, traces at a receiver, and logs."""

import json
import logging
import re
import subprocess
import urllib.error
import urllib.parse
import urllib.request

import pytest
import yaml
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider

from beryl.client.folder import read_endpoints
from beryl.config.deriving import set_keys
from beryl.ops.local import spare_ports
from beryl.telemetry.logs import JsonLines
from beryl.vocabulary.changes import new_token
from tests.docs.pages import anchors
from tests.helm.charts import CHART
from tests.support.collector import Collector
from tests.support.needs import ROOT, tool
from tests.support.programs import Program
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import until

ALERTS = CHART / "files" / "alerts.yaml"
RULES = yaml.safe_load(ALERTS.read_text())["groups"][0]["rules"]
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def get(url):
    try:
        with _OPENER.open(url) as answer:
            return answer.read().decode()
    except urllib.error.HTTPError:
        raise
    except OSError:
        return ""


def test_prometheus_finds_every_metric_that_the_alerts_and_the_dashboard_name(live, tmp_path):
    panels = json.loads((CHART / "files" / "dashboard.json").read_text())["panels"]
    queries = [each["expr"] for each in (*RULES, *(t for p in panels for t in p["targets"]))]
    config = yaml.safe_load((ROOT / "deploy" / "prometheus.yaml").read_text())
    target = urllib.parse.urlsplit(read_endpoints(live.folder).metrics).netloc
    config["scrape_configs"][0]["static_configs"] = [{"targets": [target]}]
    config |= {"global": {"scrape_interval": "1s"}, "rule_files": [str(ALERTS)]}
    (tmp_path / "prometheus.yaml").write_text(yaml.safe_dump(config))
    address = f"127.0.0.1:{spare_ports(1)[0]}"
    flags = {"config.file": tmp_path / "prometheus.yaml", "web.listen-address": address}
    flags["storage.tsdb.path"] = tmp_path / "series"

    def ask(query):
        text = get(f"http://{address}/api/v1/query?{urllib.parse.urlencode({'query': query})}")
        return json.loads(text)["data"]["result"] if text else []

    def total(query):
        return sum(float(each["value"][1]) for each in ask(query))

    symbol, client = live.new_class().symbol, live.client()
    with Program(tool("prometheus"), *(f"--{k}={v}" for k, v in flags.items())) as prometheus:
        prometheus.until(lambda: "ready to receive" in prometheus.stderr and ask("beryl_part_up"))
        counted = "beryl_trades_total", 'beryl_rejections_total{reason="bad-price"}'
        counted += ('beryl_requests_total{kind="risk"}',)
        before = list(map(total, counted))
        for side, price in ("buy", "1.00"), ("sell", "1.00"), ("buy", "1.001"):
            client.order(symbol, side, 1, price)
        until(lambda: [total(e) - old for e, old in zip(counted, before, strict=True)] == [1, 1, 3])
        for query in queries:
            ask(query.replace("$__rate_interval", "1m"))
            assert all(map(ask, re.findall(r"beryl_\w+(?:\{.*?\})?|^up\{.*?\}", query))), query
        stages = {each["metric"]["stage"] for each in ask("beryl_stage_seconds_count > 0")}
        assert stages >= {"gateway", "risk", "engine", "journal"}


def test_ready_means_that_it_can_trade(live):
    ready = read_endpoints(live.folder).metrics.replace("metrics", "ready")
    assert get(ready) == "OK\n"
    with live.frozen("shard-0"):
        assert 'beryl_part_up{part="shard-0"} 0' in get(read_endpoints(live.folder).metrics)
        with pytest.raises(urllib.error.HTTPError, match="503"):
            get(ready)


def test_each_alert_fires_when_it_should_and_links_to_a_runbook():
    cases = ROOT / "tests" / "ops" / "alert_cases.yaml"
    done = subprocess.run(
        [tool("promtool"), "test", "rules", cases], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for rule in RULES:
        page, _, anchor = rule["annotations"]["runbook_url"].partition("#")
        assert anchor in anchors(ROOT / page)
        assert rule["alert"] in cases.read_text()


def test_a_trace_follows_one_order_to_the_standby(own_ray, tmp_path):
    folder = init_folder(tmp_path / "venue")
    trace.set_tracer_provider(provider := TracerProvider())
    with Collector() as collector:
        provider.add_span_processor(collector.processor())
        set_keys(folder, "cluster", standby=True, shards=1)
        set_keys(folder, "telemetry", otlp=collector.url, traces_per_second=0)
        with RunningExchange(folder) as exchange:
            symbol, port = exchange.new_class().symbol, exchange.new_member()
            until(lambda: not exchange.admin.status()["site"]["alarms"])
            exchange.client(port).order(symbol, "buy", 1, "1.00")
            exchange.client(port, trace=True).order(symbol, "buy", 1, "1.00")
            until(lambda: len(collector.spans) >= 6)
            logs = "".join(each.read_text() for each in (folder / "logs").iterdir())
    names = {each.span_id: each.name for each in collector.spans}
    path = ["client", "gateway", "risk", "shard", "journal", "standby"]
    assert {each.name: names.get(each.parent_span_id) for each in collector.spans} == dict(
        zip(path, [None, *path], strict=False)
    )
    assert len(collector.spans) == 6 and len({each.trace_id for each in collector.spans}) == 1
    assert {json.loads(line)["part"] for line in logs.splitlines()} >= {"coordinator", "shard-0"}


@pytest.mark.parametrize(
    "form", ["it is {}", "authorization: Bearer {}", "35=A\x01554={}\x01\n10=1"]
)
def test_a_log_line_is_one_line_with_no_token(form):
    token = new_token()
    record = logging.makeLogRecord({"msg": form.format(token), "levelname": "INFO", "name": "x"})
    line = JsonLines("gateway-0").format(record)
    assert json.loads(line)["message"] == form.format("[token]") and "\n" not in line
