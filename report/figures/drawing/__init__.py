"""Drawing the content of figures with Matplotlib."""
