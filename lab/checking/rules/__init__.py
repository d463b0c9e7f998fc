"""Reading off, from the points that an algorithm proposes, which equations it follows."""
