"""The built-in problems: formulas on `problems.engine.maths`, each with its definition."""
