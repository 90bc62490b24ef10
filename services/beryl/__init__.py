"""Beryl: an open US options exchange."""
