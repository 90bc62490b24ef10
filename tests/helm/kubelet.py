"""Stands in for KubeRay and the kubelet. It must run in namespaces of its own.

A pod gets its own network, host name, processes and mounts, a read-only root, and another user.
"""

import itertools
import os
import shlex
import signal
import socket
import subprocess
import sys
import urllib.request
from pathlib import Path

import psutil

from tests.helm.charts import groups_of, of_kind
from tests.support.waiting import until

# Set aside for documentation. The namespace has no route to anywhere else.
NETWORK = "192.0.2"
HEAD_SERVICE, HEAD_ADDRESS = "east-head-svc.trading.svc.cluster.local", f"{NETWORK}.2"
_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.defpath, "/usr/sbin", "/sbin"])
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def run(command):
    subprocess.run(command, shell=True, check=True, env={"PATH": _PATH})


class Site:
    def __init__(self, root, documents, secrets):
        self.root, self.secrets, self.groups = root, secrets, groups_of(documents)
        self.maps = {name: each["data"] for name, each in of_kind(documents, "ConfigMap").items()}
        self.numbers = itertools.count(3)
        run("ip link set lo up && ip link add switch type bridge && ip link set switch up")
        run(f"ip address add {NETWORK}.1/24 dev switch")

    def start_all(self):
        counts = {name: group.get("replicas", 1) for name, group in self.groups.items()}
        head = Pod(self, "head")
        until(head.is_ready, "the head")  # KubeRay's init container waits for this.
        del counts["head"]
        return [head, *(Pod(self, name) for name, count in counts.items() for _ in range(count))]


class Pod:
    def __init__(self, site, group):
        number, self.group, self._site = next(site.numbers), group, site
        self.name = f"{group}-{number}"
        self.address = HEAD_ADDRESS if group == "head" else f"{NETWORK}.{number}"
        self.log = site.root / f"{self.name}.log"
        spec = site.groups[group]["template"]["spec"]
        [self._container] = spec["containers"]
        hosts = site.root / f"{self.name}.hosts"
        hosts.write_text(
            f"127.0.0.1 localhost\n{HEAD_ADDRESS} {HEAD_SERVICE}\n{self.address} {self.name}\n"
        )
        steps = ["echo", "read _", f"hostname {self.name}", "mount -t tmpfs srv /srv"]
        volumes = {each["name"]: each for each in spec["volumes"]}
        for mount in self._container["volumeMounts"]:
            path, mode = mount["mountPath"], "ro" if mount.get("readOnly") else "rw"
            steps += [
                f"mkdir {path}",
                f"mount -o bind,{mode} {self._folder(volumes[mount['name']])} {path}",
            ]
        steps += [f"mount --bind {hosts} /etc/hosts", "mount -t tmpfs shm /dev/shm"]
        steps += ["mount -o remount,bind,ro /"] * self._container["securityContext"][
            "readOnlyRootFilesystem"
        ]
        user = f"unshare --map-user={spec['securityContext']['runAsUser']} --map-group=1000"
        command = shlex.join([*self._container["command"], *self._container["args"]])
        steps.append(f"exec {user} {command} 2>&1")
        self._process = subprocess.Popen(
            [
                "unshare",
                "--net",
                "--uts",
                "--pid",
                "--kill-child",
                "--mount-proc",
                "sh",
                "-ec",
                "; ".join(steps),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=self._environment(),
        )
        self._process.stdout.readline()
        with self.log.open("wb") as log:
            subprocess.Popen(["cat"], stdin=self._process.stdout, stdout=log)
        inside = f"nsenter --target {self._process.pid} --net ip"
        mac = f"02:00:00:00:00:{self.address.rpartition('.')[2]:0>2}"
        run(f"ip link add v{number} type veth peer eth0 address {mac} netns {self._process.pid}")
        run(f"ip link set v{number} master switch up && {inside} link set lo up")
        run(f"{inside} address add {self.address}/24 dev eth0 && {inside} link set eth0 up")
        self._process.stdin.write(b"\n")
        self._process.stdin.flush()

    def passes(self, probe):
        assert self._process.poll() is None, f"{self.name} has ended"
        probe = self._container[probe]
        try:
            if "tcpSocket" in probe:
                socket.create_connection((self.address, probe["tcpSocket"]["port"]), 1).close()
            else:
                self.get(
                    probe["httpGet"]["path"], probe["httpGet"]["port"], probe["timeoutSeconds"]
                )
        except OSError:
            return False
        return True

    def is_ready(self):
        return self.passes("readinessProbe")

    def get(self, path, port=7770, seconds=10):
        with _OPENER.open(f"http://{self.address}:{port}{path}", timeout=seconds) as answer:
            return answer.read().decode()

    def send(self, number=signal.SIGTERM):
        psutil.Process(self._process.pid).children()[0].send_signal(number)

    def wait(self):
        return self._process.wait(
            self._site.groups[self.group]["template"]["spec"]["terminationGracePeriodSeconds"]
        )

    def _folder(self, volume):
        site, claim = self._site, volume.get("persistentVolumeClaim")
        folder = site.root / (claim["claimName"] if claim else f"{self.name}-{volume['name']}")
        folder.mkdir(exist_ok=True)
        sources = [
            site.maps[e["configMap"]["name"]]
            for e in volume.get("projected", {}).get("sources", [])
        ]
        for files in (
            [site.secrets[volume["secret"]["secretName"]]] if "secret" in volume else sources
        ):
            for name, text in files.items():
                (folder / name).write_text(text)
        return folder

    def _environment(self):
        """With what KubeRay adds."""
        given = {"PATH": _PATH, "PYTHONPATH": os.environ.get("PYTHONPATH", "")}
        for each in self._container["env"]:
            secret = each.get("valueFrom", {}).get("secretKeyRef")
            value = secret and self._site.secrets[secret["name"]][secret["key"]]
            given[each["name"]] = value or each.get("value", self.address)
        options = self._site.groups[self.group]["rayStartParams"] | {"metrics-export-port": "8080"}
        flags = [f"--{key}={value}" for key, value in options.items()]
        place = (
            "--head --dashboard-host=0.0.0.0"
            if self.group == "head"
            else f"--address={HEAD_SERVICE}:6379"
        )
        start = f"ray start {place} --block --dashboard-agent-listen-port=52365 {' '.join(flags)}"
        return given | {"KUBERAY_GEN_RAY_START_CMD": start, "RAY_ADDRESS": f"{HEAD_SERVICE}:6379"}
