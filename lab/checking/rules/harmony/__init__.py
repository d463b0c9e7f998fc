"""The rules of Harmony Search."""
