"""Durable state: journal segments, snapshots, and replay."""
