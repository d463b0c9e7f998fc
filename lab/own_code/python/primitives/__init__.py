"""The words of the library's language that write instructions. Each gets the frame, then its arguments."""
