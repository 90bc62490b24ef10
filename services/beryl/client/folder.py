"""The files through which a client on the same machine finds the exchange in a folder."""

import json
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from beryl.model.errors import InputError, UnavailableError, unknown
from beryl.textfile import read_text

ENDPOINTS_FILE = "endpoints.json"
TOKENS_FOLDER = "tokens"


@dataclass(frozen=True)
class Endpoints:
    addresses: list[str]
    # The gateway's own certificate, if it uses TLS.
    certificate: str = ""
    # Where the gateways take FIX.
    fix: list[str] = field(default_factory=list)
    # URLs.
    metrics: str = ""
    console: str = ""


def token_path(folder: Path, port: str) -> Path:
    return folder / TOKENS_FOLDER / f"{port}.token"


def read_token(folder: str | PathLike[str], port: str) -> str:
    tokens = Path(folder, TOKENS_FOLDER)
    if not tokens.is_dir():
        hint = "--dir names one, and beryl init makes one"
        raise InputError(f"{Path(folder).resolve()} is not an exchange folder with tokens; {hint}")
    names = sorted(path.stem for path in tokens.glob("*.token"))
    if port not in names:
        raise InputError(f"{unknown('port', port, names)} (the token files in {tokens})")
    return read_text(token_path(Path(folder), port), 1).strip()


def read_endpoints(folder: str | PathLike[str]) -> Endpoints:
    path = Path(folder, ENDPOINTS_FILE)
    try:
        saved = json.loads(path.read_text(encoding="utf-8"))
        return Endpoints(
            list(map(str, saved["addresses"])),
            str(saved.get("certificate", "")),
            list(map(str, saved.get("fix", []))),
            str(saved.get("metrics", "")),
            str(saved.get("console", "")),
        )
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{path} is damaged; beryl up writes it afresh") from None
    except FileNotFoundError:
        raise UnavailableError(f"no exchange is running in {folder}; beryl up starts it") from None
