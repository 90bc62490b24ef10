"""The config file, beryl.toml."""
