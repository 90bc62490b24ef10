"""Complex orders (Rule 518), and their protections (Rule 532(b))."""
