"""What may serve as an id or a session name."""

from typing import Final

from mypy_extensions import i64

from beryl.model.limits import MAX_ID_LENGTH

# Order and trade ids end in three digits that name the shard, so they are unique across shards.
ID_STRIDE: Final = 1000
ID_RULE: Final = f"1 to {MAX_ID_LENGTH} printable ASCII characters"

# The product of these stays below 2**63. The seed differs from process to process, so that nobody
# can choose ids that collide; no result depends on it.
_MASK: Final = (1 << 40) - 1
_MULTIPLIER: Final = 5_184_443
_SEED: Final[i64] = hash(ID_RULE) & _MASK


def is_valid_id(text: str) -> bool:
    return code_of(text) != 0


def code_of(id: str) -> i64:
    """A positive hash of a valid id, or zero for an invalid one. One pass does both jobs."""
    length: i64 = len(id)
    if not 0 < length <= MAX_ID_LENGTH:
        return 0
    code = _SEED
    for index in range(length):
        letter: i64 = ord(id[index])
        if not 32 <= letter < 127:
            return 0
        code = (code ^ letter) * _MULTIPLIER & _MASK
    return (code ^ (code >> 23)) + 1
