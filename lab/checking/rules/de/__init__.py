"""The rules of Differential Evolution."""
