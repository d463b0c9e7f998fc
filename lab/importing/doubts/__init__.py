"""Checks that what was read can be runs of our problems. Each raises a `Doubt` with its possible answers."""
