"""The `beryl` command. Each command reads its arguments, calls the library and prints."""
