"""Prices, instruments, settings, commands and events. It imports nothing else of Beryl."""
