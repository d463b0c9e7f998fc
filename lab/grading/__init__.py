"""Grading a class: submissions, scores, feedback, Canvas and Gradescope."""
