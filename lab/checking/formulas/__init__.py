"""The course's functions as expressions, to match a wrong version to an edit of the right one."""
