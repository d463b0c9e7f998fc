"""The shared auxiliary layer: the task, bounds handling, random numbers and populations."""
