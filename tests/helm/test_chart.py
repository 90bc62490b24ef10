"""Every values file, against Helm's linter and the schemas of Kubernetes and KubeRay."""

import subprocess
import sys

import helm_python
import jsonschema
import kubernetes_validate
import pytest
import ray
import yaml

from beryl.config.reading import read_config
from beryl.ops.drills import confinement
from beryl.ops.local import spec_of
from beryl.version import __version__
from tests.helm.charts import CHART, SITES, groups_of, of_kind, render, values_of
from tests.support.commands import beryl
from tests.support.needs import ROOT, market_data, missing

KUBERNETES = "1.33"
EVERYTHING = {
    "broker": {"address": "broker.example:7600", "secretName": "broker"},
    "gcs": {"backend": "redis", "redisAddress": "redis:6379", "redisSecretName": "redis"},
    "gateway": {"allow": ["192.0.2.0/24"], "mutualTls": True},
    "monitoring": {"otlp": "http://collector:4318", "labels": {"release": "prometheus"}},
    "image": {"pullSecrets": ["registry"]},
    "dr": {"startAlone": True},
}
every_site = pytest.mark.parametrize(
    "values",
    [*map(values_of, SITES), values_of("production", **EVERYTHING)],
    ids=[*SITES, "everything"],
)


def strict(schema):
    """The API server drops a field that a CRD does not know, and says nothing."""
    if isinstance(schema, dict):
        closed = {"additionalProperties": False} if "properties" in schema else {}
        return closed | {key: strict(each) for key, each in schema.items()}
    return schema


@every_site
def test_it_lints_and_is_valid_for_kubernetes(values):
    report = helm_python.lint(CHART, values, strict=True, kube_version=f"v{KUBERNETES}.0")
    assert not report["errors"]
    documents = render(values)
    for each in documents:
        if not each["apiVersion"].startswith(("ray.io", "monitoring")):
            kubernetes_validate.validate(each, KUBERNETES, strict=True)
    for group in groups_of(documents).values():
        pod = {"apiVersion": "v1", "kind": "Pod", **group["template"]}
        kubernetes_validate.validate(pod, KUBERNETES, strict=True)


def test_it_is_valid_for_kuberay():
    definition = yaml.load(
        market_data("kuberay/ray.io_rayclusters.yaml").read_text(), yaml.CSafeLoader
    )
    [version] = [each for each in definition["spec"]["versions"] if each["name"] == "v1"]
    validator = jsonschema.Draft4Validator(strict(version["schema"]["openAPIV3Schema"]))
    for values in every_site.args[1]:
        [cluster] = of_kind(render(values), "RayCluster").values()
        validator.validate(cluster)
        assert cluster["spec"]["rayVersion"] == ray.__version__


def test_each_copy_has_a_pod_a_volume_and_a_budget_and_shuns_the_other(tmp_path):
    documents = render(values_of("production"))
    for each in of_kind(documents, "ConfigMap").values():
        for name, text in each["data"].items():
            (tmp_path / name).write_text(text)
    spec, groups = spec_of(read_config(tmp_path), tmp_path), groups_of(documents)
    pods = {
        e["template"]["metadata"]["labels"]["beryl/part"]: e["template"]["spec"]
        for e in groups.values()
    }
    assert set(pods) == {*spec.copy_names, "head", "gateway", "bridge"}
    claims = set()
    for name in spec.copy_names:
        source, volumes = name.removesuffix(".b"), {e["name"]: e for e in pods[name]["volumes"]}
        claims.add(volumes["data"]["persistentVolumeClaim"]["claimName"])
        [term] = pods[name]["affinity"]["podAntiAffinity"][
            "requiredDuringSchedulingIgnoredDuringExecution"
        ]
        assert term["labelSelector"]["matchLabels"]["beryl/source"] == source
        assert f"east-{source}" in of_kind(documents, "PodDisruptionBudget")
    assert claims | {"east-head"} == set(of_kind(documents, "PersistentVolumeClaim"))
    assert len(claims) == len(spec.copy_names)
    assert pods["head"]["containers"][0]["image"] == f"beryl:{__version__}"


@pytest.mark.parametrize(
    ("more", "fault"),
    [
        ({"shard": 3}, "shard"),
        ({"shards": 0}, "shards"),
        ({"gateway": {"insecure": False}}, "tlsSecretName"),
        ({"dr": {"follow": True}}, "dr.other"),
        ({"exchange": {"config": ""}}, "beryl init"),
    ],
)
def test_bad_values_are_refused(more, fault):
    with pytest.raises(helm_python.HelmError, match=fault):
        render(values_of("laptop", **more))


@pytest.mark.parametrize("name", ["drill", "load"])
def test_the_jobs_are_valid_and_their_commands_parse(name):
    job = yaml.safe_load((ROOT / "deploy" / f"{name}-job.yaml").read_text())
    kubernetes_validate.validate(job, KUBERNETES, strict=True)
    [container] = job["spec"]["template"]["spec"]["containers"]
    assert container["image"] == f"beryl:{__version__}"
    beryl(*container["command"][1:], *container["args"], "--help")


@pytest.mark.timeout(600)
@pytest.mark.long
def test_the_rendered_pods_trade_and_survive_their_deaths(own_ray, tmp_path):
    if obstacle := confinement.obstacle():
        missing(obstacle)
    confined = (
        "unshare",
        "--map-root-user",
        "--net",
        "--mount",
        "--pid",
        "--kill-child",
        "--mount-proc",
    )
    command = [*confined, sys.executable, "-m", "tests.helm.rehearsal", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    logs = [f"{each.name}:\n{each.read_text()[-1500:]}" for each in sorted(tmp_path.glob("*.log"))]
    assert done.returncode == 0, "\n".join([*logs, done.stdout, done.stderr])
