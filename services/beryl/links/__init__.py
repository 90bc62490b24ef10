"""Authenticated, batched streams between the parts of a cluster."""
