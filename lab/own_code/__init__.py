"""Loading, fingerprinting, compiling and talking to a user's Python or program."""
