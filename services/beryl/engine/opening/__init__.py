"""The Opening Process (Rule 503), which also reopens a series after a halt."""
