description: Two GAs on a nonlinear model. With the extra `scip`, add `exact` for a proof.
instances: [model.py]
solvers:
  - {name: memetic, params: {iterations: 20}}
  - {name: sga, params: {generations: 10}}
seeds: 2
