"""Proving that stored results, and what was derived from them, are real."""
