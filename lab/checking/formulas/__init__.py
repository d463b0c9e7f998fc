"""The course's functions as expressions, so that a wrong version can be matched to an edit of the right one."""
