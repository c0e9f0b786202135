name: facility
description: Two-stage facility location, beside HiGHS on the plain model.
instances:
  - ${WASTEOPT_BENCHMARKS}/tscflp/*.txt
solvers: [memetic, {name: exact, params: {tighten: false}}]
seeds: 3
time_limit: 20
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
