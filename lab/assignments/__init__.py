"""Assignment files, a student's first project, and the files to hand in."""
