"""A gateway's FIX port."""
