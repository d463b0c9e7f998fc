"""The rules of particle swarm optimisation."""
