"""Tables in, documents out: statistics, figures, LaTeX and HTML.

`report.model` describes the input, and `report.documents` turns it into text.
Nothing here is public: use `heurlab report`.
"""
