"""What may serve as an order id or a session name."""

from typing import Final

from mypy_extensions import i64

from beryl.model.limits import MAX_ID_LENGTH

ID_RULE: Final = f"1 to {MAX_ID_LENGTH} printable ASCII characters"


def is_valid_id(text: str) -> bool:
    length: i64 = len(text)
    for index in range(length):
        if not 32 <= ord(text[index]) < 127:
            return False
    return 0 < length <= MAX_ID_LENGTH
