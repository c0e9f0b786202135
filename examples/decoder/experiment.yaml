description: A chromosome and a decoder of your own, with two of DEAP's crossovers.
instances: ["model.py:build"]
solvers:
  - exact
  - name: sga
    params: {chromosome: {permutation: 9}, decode: "model.py:decode", generations: 30}
    grid: {crossover: [cxOrdered, cxPartialyMatched]}
seeds: 2
