"""Genetic algorithms on DEAP: three engines, their operators, and the hybrids built on them."""
