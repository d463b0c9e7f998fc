"""C, C++ and Java at full speed: our evaluator is brought into the program's own process."""
