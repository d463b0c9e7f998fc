"""From the bytes of a file to its tables: rows, fields, headers and titles."""
