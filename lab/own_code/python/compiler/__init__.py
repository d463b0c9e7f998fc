"""Python source in, LLVM instructions out. docs/engine.md explains the way from one to the other."""
