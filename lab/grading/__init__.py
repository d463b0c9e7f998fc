"""Checking and grading submissions: verify, grade, and the students' check, new and submit."""
