"""FIX 4.2 with no I/O: framing, the dialect, the session layer and what it keeps."""
