"""The built-in problems: formulas on `problems.maths`, each with its definition."""
