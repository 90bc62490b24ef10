"""Makes one exchange folder from another: a second site's, or that of a copy for tests."""

import shutil
from pathlib import Path
from typing import Any

import tomlkit

from beryl.client.folder import TOKENS_FOLDER
from beryl.config.certificates import issue_site_certificates
from beryl.config.reading import CONFIG_FILE, MAX_FILE_MIB, read_config
from beryl.config.schema import DrSection
from beryl.journal.folder import write_atomically
from beryl.model.addresses import split_address
from beryl.model.errors import InputError
from beryl.textfile import read_text

# They name the disks and the Ray of one site, which the other must not share.
_LOCAL_KEYS = "data", "standby_data", "ray_address", "ray_temp_dir"


def pair_folders(
    first: Path, second: Path, addresses: tuple[str, str], port: int, synchronous: bool
) -> None:
    """`addresses` are those at which the first site and the second listen for each other."""
    if read_config(first).dr is not None:
        raise InputError(f"{first / CONFIG_FILE} has a [dr] already; remove it to pair anew")
    places = [split_address(each, "a site's address") for each in addresses]
    if places[0] == places[1]:
        raise InputError(f"the two sites cannot both listen on {addresses[0]}")
    derive_folder(first, second, port, is_rehearsal=False)
    sites = {
        folder: DrSection(listen=own, other=other, synchronous=synchronous)
        for folder, (own, other) in ((second, addresses[::-1]), (first, addresses))
    }
    issue_site_certificates(sites)
    for folder, section in sites.items():
        document = _read(folder)
        document["dr"] = section.model_dump()
        _write(folder, document)


def derive_folder(source: Path, target: Path, port: int, is_rehearsal: bool) -> None:
    """It gets the same listings, members and tokens. A rehearsal reaches no broker and no feed."""
    config, document = read_config(source), _read(source)
    if target.exists() and not (target.is_dir() and not any(target.iterdir())):
        raise InputError(f"{target} exists already; choose a new or empty folder")
    tls = config.gateway.tls
    names = [*config.chains, *([tls.certificate, tls.key, tls.client_ca] if tls else [])]
    if config.broker is not None and not is_rehearsal:
        names += [config.broker.token_file, config.broker.ca]
    names = [name for name in names if name and not Path(name).is_absolute()]
    for name in names:
        if ".." in Path(name).parts or not (source / name).is_file():
            raise InputError(f"{source / name} must be a file in {source}, or have a full path")
    target.mkdir(parents=True, exist_ok=True)
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source / name, target / name)
    if (source / TOKENS_FOLDER).is_dir():
        shutil.copytree(source / TOKENS_FOLDER, target / TOKENS_FOLDER)
    document.pop("dr", None)
    document.setdefault("gateway", {})["port"] = port
    for table in "fix", "telemetry", "console":
        document.get(table, {}).pop("port", None)  # It then follows the gateways'.
    for key in _LOCAL_KEYS:
        document.setdefault("cluster", {}).pop(key, None)
    if is_rehearsal:
        document.pop("broker", None)
        document.pop("udp", None)
        document["cluster"]["standby"] = False
    _write(target, document)


def set_keys(folder: Path, table: str, **keys: Any) -> None:
    document = _read(folder)
    document.setdefault(table, {}).update(keys)
    _write(folder, document)


def _read(folder: Path) -> Any:
    return tomlkit.parse(read_text(folder / CONFIG_FILE, MAX_FILE_MIB))


def _write(folder: Path, document: Any) -> None:
    write_atomically(folder / CONFIG_FILE, tomlkit.dumps(document).encode())
