"""Lets `python -m beryl` stand for the `beryl` command."""

from beryl.cli.main import main

main()
