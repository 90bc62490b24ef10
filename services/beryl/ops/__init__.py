"""Running an exchange and measuring it: the demo, benchmarks and scenarios on a cluster."""
