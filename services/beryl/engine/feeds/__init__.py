"""What a shard makes for the market data feeds, and only while somebody reads them."""
