"""What comes in: the submissions, whose they are, when they came, and the instructor's marks."""
