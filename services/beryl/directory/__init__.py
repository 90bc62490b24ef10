"""What the whole exchange agrees on: listings, members, ports, settings and the trading day."""
