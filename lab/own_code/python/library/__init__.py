"""What stands for Python's and NumPy's functions in compiled code. None of it is ever run as plain Python.

It is written in the language that the compiler takes from users, with these differences:

- Operators on numbers are unchecked, as in C: ints wrap, and // and % truncate. `operator.add` and its like
  have Python's meaning.
- A generator expression goes through a tuple at compile time, and gives a tuple.
- A test of a value's kind, such as `x.ndim == 1`, is settled at compile time, and one branch is left.
- `raise NeedsPython` has the run made again as plain Python, which also words the rarer errors.
"""
