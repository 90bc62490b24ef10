"""The market data feeds between a shard and a subscriber, with no I/O."""
