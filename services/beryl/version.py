"""Which Beryl this is."""

from beryl.engine import shard

__version__ = "0.1.0"

COMPILED = not (shard.__file__ or "").endswith(".py")
