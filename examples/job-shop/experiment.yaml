description: HiGHS against the memetic algorithm, which finds the order in the model's rows.
instances:
  - {source: model.py, grid: {jobs: [5, 20]}}
solvers: [exact, memetic]
seeds: 2
time_limit: 1
