"""The rules of SOMA."""
