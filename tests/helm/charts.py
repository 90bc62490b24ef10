"""The chart, rendered by Helm's own engine."""

import functools
import tempfile
from pathlib import Path

import yaml
from helm_python import Chart

from beryl.config.creating import create_exchange
from beryl.listings.generating import generate_chain
from tests.support.needs import ROOT

CHART = ROOT / "helm" / "beryl"
SITES = {"laptop": ["laptop"], "production": ["production"], "dr": ["production", "dr"]}


@functools.cache
def venue():
    """The files of an exchange that `beryl init` has written."""
    with tempfile.TemporaryDirectory() as folder:
        create_exchange(Path(folder), generate_chain(), 2, 7700)
        return {each.name: each.read_text() for each in Path(folder).rglob("*.*")}


def values_of(site, **more):
    values = {"exchange": {"config": venue()["beryl.toml"], "listings": venue()["listings.csv"]}}
    files = [yaml.safe_load((CHART / f"values-{name}.yaml").read_text()) for name in SITES[site]]
    return functools.reduce(_merged, [*files, more], values)


def render(values):
    with Chart.load(CHART) as chart:
        chart.validate_schema(values)
        files = chart.render(values, name="east", namespace="trading")
    texts = [text for name, text in files.items() if name.endswith(".yaml")]
    return [each for text in texts for each in yaml.safe_load_all(text) if each]


def of_kind(documents, kind):
    return {each["metadata"]["name"]: each for each in documents if each["kind"] == kind}


def groups_of(documents):
    cluster = of_kind(documents, "RayCluster")["east"]["spec"]
    return {"head": cluster["headGroupSpec"]} | {
        e["groupName"]: e for e in cluster["workerGroupSpecs"]
    }


def _merged(old, new):
    both = {k: _merged(old[k], v) for k, v in new.items() if isinstance(v, dict) and k in old}
    return old | new | both
