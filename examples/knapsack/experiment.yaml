description: The exact solver against a plain GA, over a grid of its mutation rate.
instances: [model.py]
solvers:
  - exact
  - {name: sga, params: {generations: 40}, grid: {mutation_rate: [0.01, 0.1]}}
seeds: 3
