"""A handed-in report, in LaTeX, HTML, JSON or PDF, against the text that its runs give."""
