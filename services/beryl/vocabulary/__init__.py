"""What a program can say to an exchange and what it gets back, whether embedded or remote."""
