"""Tables in, documents out: statistics, figures, LaTeX and HTML.

`report.model` describes the input, and `report.write` turns it into a report folder.
Nothing here is public: use `heurlab report`.
"""
