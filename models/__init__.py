"""One Pyomo model per problem, and exact solving: single optima, Pareto fronts, compiled LPs."""
