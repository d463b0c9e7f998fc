"""The results folder: its records, and how they are read and written."""
