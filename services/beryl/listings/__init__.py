"""Option chain files: reading any vendor's, writing our own, and making one up."""
