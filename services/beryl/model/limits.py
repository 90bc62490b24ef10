"""Hard limits. Prices and sizes within them cannot overflow 64 bits in any sum or product."""

from typing import Final

MAX_PRICE: Final = 99_999_9900
MAX_SIZE: Final = 999_999
MAX_ID_LENGTH: Final = 40
MAX_REFERENCE_LENGTH: Final = 2048
MAX_BULK_SIDES: Final = 50
MAX_SHARDS: Final = 256
MAX_CONTRAS: Final = 16
MAX_MVP: Final = 20
MAX_RESUBMISSIONS: Final = 20
# Away markets that quote one series at one time, and rows in a message from the feed.
MAX_VENUES: Final = 32
MAX_AWAY_ROWS: Final = 10_000

# The highest risk limit, and the highest Allowable Engagement Percentage.
MAX_COUNT: Final = 10**12
MAX_ARM_PERCENT: Final = 1_000_000

MAX_MESSAGE_BYTES: Final = 1 << 20
MAX_REQUESTS_PER_MESSAGE: Final = 1000

# What a shard remembers for each MPID. The bounds keep its memory flat.
FINISHED_ORDERS_KEPT: Final = 100_000
SESSIONS_KEPT: Final = 1024

# The SenderCompIDs that one port may have used.
MAX_FIX_SESSIONS: Final = 256

MAX_LEGS: Final = 8
MAX_RATIO: Final = 20
# The text of a strategy, however it is spaced.
MAX_STRATEGY_LENGTH: Final = 400
# In one class. Those that are empty are forgotten overnight.
MAX_STRATEGIES: Final = 50_000
MAX_FEE: Final = 1_000_000
MAX_FEE_RATES: Final = 10_000
