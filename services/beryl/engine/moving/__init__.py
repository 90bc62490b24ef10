"""Moves a class from one shard to another."""
