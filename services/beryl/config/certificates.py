"""Makes the certificates with which two sites know each other."""

import datetime
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from beryl.config.schema import DrSection
from beryl.gateway.options import SITE_NAME
from beryl.journal.folder import write_privately

_VALIDITY = datetime.timedelta(days=3650)
_CLOCK_SLACK = datetime.timedelta(days=1)
_AUTHORITY = "Beryl sites"
_PEM = serialization.Encoding.PEM


def issue_site_certificates(sites: dict[Path, DrSection]) -> None:
    """The authority's key is thrown away, so that no third site can ever be made with it."""
    signer = ec.generate_private_key(ec.SECP256R1())
    authority = _certificate(_AUTHORITY, signer, signer, x509.BasicConstraints(True, 0))
    for folder, files in sites.items():
        key = ec.generate_private_key(ec.SECP256R1())
        name = x509.SubjectAlternativeName([x509.DNSName(SITE_NAME)])
        form = serialization.PrivateFormat.PKCS8
        _save(folder / files.ca, authority)
        _save(folder / files.certificate, _certificate(SITE_NAME, key, signer, name))
        _save(folder / files.key, key.private_bytes(_PEM, form, serialization.NoEncryption()))


def _certificate(
    name: str,
    key: ec.EllipticCurvePrivateKey,
    signer: ec.EllipticCurvePrivateKey,
    extension: x509.ExtensionType,
) -> bytes:
    now = datetime.datetime.now(datetime.UTC)
    issuer, subject = (x509.Name.from_rfc4514_string(f"CN={each}") for each in (_AUTHORITY, name))
    serial, period = x509.random_serial_number(), (now - _CLOCK_SLACK, now + _VALIDITY)
    draft = x509.CertificateBuilder(issuer, subject, key.public_key(), serial, *period)
    return draft.add_extension(extension, True).sign(signer, hashes.SHA256()).public_bytes(_PEM)


def _save(path: Path, data: bytes) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    write_privately(path, data)
