"""Faults on a real cluster under load, judged from what its clients were told."""
