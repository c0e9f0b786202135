description: The exact Pareto front against that of NSGA-II, by hypervolume.
instances: [model.py]
solvers: [exact, {name: nsga2, params: {iterations: 5}}]
seeds: 2
