"""Runs protoc and the generators. `python -m codegen.build` does it by hand."""

import tempfile
from collections.abc import Iterable
from pathlib import Path

from grpc_tools import protoc

from codegen.codec import codec_module
from codegen.model import enums_module, messages_module
from codegen.schema import read_schema

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "services" / "beryl"
HEADER = "# Generated from protos/beryl/v1 by codegen. Do not edit."


def generate() -> None:
    protos = sorted(str(path) for path in (ROOT / "protos").rglob("*.proto"))
    with tempfile.TemporaryDirectory() as scratch:
        described = Path(scratch, "descriptors")
        outputs = [f"--{kind}_out={scratch}" for kind in ("python", "pyi", "grpc_python")]
        options = [f"-I{ROOT / 'protos'}", f"-o{described}", "--include_source_info"]
        if protoc.main(["protoc", *options, *outputs, *protos]):
            raise SystemExit("protoc could not compile the protos")
        schema = read_schema(described.read_bytes())
        for stub in Path(scratch, "beryl", "v1").iterdir():
            _update(PACKAGE / "v1" / stub.name, stub.read_text(encoding="utf-8"))
    _write(PACKAGE / "v1" / "__init__.py", ['"""Stock protobuf and gRPC stubs of the API."""'])
    _write(PACKAGE / "model" / "enums.py", enums_module(schema))
    _write(PACKAGE / "model" / "messages.py", messages_module(schema))
    _write(PACKAGE / "wire" / "codec.py", codec_module(schema))


def _write(path: Path, lines: Iterable[str]) -> None:
    _update(path, "\n".join([HEADER, *lines, ""]))


def _update(path: Path, text: str) -> None:
    """Leaves an unchanged file alone, so that it is not compiled again."""
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    generate()
