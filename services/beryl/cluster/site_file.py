"""A site's own files: its role and leases, what its config last said, and its registrar's place."""

import json
from pathlib import Path

from beryl.journal.disk import REAL_DISK, Disk
from beryl.journal.folder import make_folder, write_atomically, write_privately
from beryl.journal.frames import FORMAT_VERSION, check_version, damage
from beryl.model import messages as m
from beryl.model.enums import SITE_ROLE_WORDS
from beryl.model.errors import UnavailableError
from beryl.model.words import number_of

SITE_FILE = "site.json"
SEEN_FILE = "config.json"
CONTROL_FILE = "control.json"
FENCED = "the other site has taken over, and this one is fenced; beryl dr follow rejoins it"


def read_site(data: Path) -> m.Site | None:
    path = data / SITE_FILE
    try:
        saved = json.loads(path.read_bytes())
        check_version(path, saved.pop("version"))
        saved["role"] = number_of(saved["role"], SITE_ROLE_WORDS, "role")
        saved["leases"] = [m.Lease(**each) for each in saved["leases"]]
        return m.Site(**saved)
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, KeyError, AttributeError):
        raise damage(path, 0, "it does not describe a site") from None


def write_site(data: Path, site: m.Site, disk: Disk = REAL_DISK) -> None:
    saved = {"version": FORMAT_VERSION, **site.fields(), "role": SITE_ROLE_WORDS[site.role]}
    saved["leases"] = [each.fields() for each in site.leases]
    make_folder(data, disk)
    write_atomically(data / SITE_FILE, json.dumps(saved).encode() + b"\n", disk=disk)


def read_seen(data: Path) -> list[m.ConfigEntry]:
    """Only a site that has followed another has any."""
    path = data / SEEN_FILE
    try:
        saved = json.loads(path.read_bytes())
        check_version(path, saved["version"])
        return [m.ConfigEntry(*each) for each in saved["digests"].items()]
    except FileNotFoundError:
        return []
    except (ValueError, TypeError, KeyError, AttributeError):
        raise damage(path, 0, "it does not describe a config") from None


def write_seen(data: Path, seen: list[m.ConfigEntry], disk: Disk = REAL_DISK) -> None:
    saved = {"version": FORMAT_VERSION, "digests": {each.key: each.digest for each in seen}}
    write_atomically(data / SEEN_FILE, json.dumps(saved).encode() + b"\n", disk=disk)


def read_control(data: Path) -> tuple[m.Address, bytes]:
    try:
        saved = json.loads((data / CONTROL_FILE).read_bytes())
        return m.Address(**saved["address"]), bytes.fromhex(saved["secret"])
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        raise UnavailableError(f"no site is running on the data in {data}") from None


def write_control(data: Path, address: m.Address, secret: bytes) -> None:
    """Whoever can read it can command the site, so only its owner can."""
    draft = data / f"{CONTROL_FILE}.tmp"
    write_privately(
        draft, json.dumps({"address": address.fields(), "secret": secret.hex()}).encode()
    )
    draft.replace(data / CONTROL_FILE)
