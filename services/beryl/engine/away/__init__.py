"""Away markets: their quotes, interest that is managed against them, and routing to them."""
