"""One shard's rules: a pure function from stamped commands to events."""
