"""A throwaway certificate authority."""

import datetime
import ipaddress

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

_DAY = datetime.timedelta(days=1)
_PEM = serialization.Encoding.PEM


class Authority:
    def __init__(self, folder, name):
        self._folder = folder
        self._name = name
        self._key = ec.generate_private_key(ec.SECP256R1())
        self.certificate = self._sign(name, self._key, x509.BasicConstraints(True, None))

    def issue(self, name, hosts=("127.0.0.1",)):
        """The paths of a certificate for those addresses and of its key."""
        key, path = ec.generate_private_key(ec.SECP256R1()), self._folder / f"{name}.key"
        form = serialization.PrivateFormat.PKCS8
        path.write_bytes(key.private_bytes(_PEM, form, serialization.NoEncryption()))
        names = [x509.IPAddress(ipaddress.ip_address(each)) for each in hosts]
        return self._sign(name, key, x509.SubjectAlternativeName(names)), path

    def _sign(self, name, key, extension):
        now = datetime.datetime.now(datetime.UTC)
        issuer, subject = (x509.Name.from_rfc4514_string(f"CN={n}") for n in (self._name, name))
        draft = x509.CertificateBuilder(
            issuer, subject, key.public_key(), x509.random_serial_number(), now - _DAY, now + _DAY
        )
        signed = draft.add_extension(extension, False).sign(self._key, hashes.SHA256())
        path = self._folder / f"{name}.pem"
        path.write_bytes(signed.public_bytes(_PEM))
        return path
