name: kim
description: Commercial waste collection, with windows, tips and lunch.
instances:
  - ${WASTEOPT_BENCHMARKS}/kim/*.txt
solvers: [auto]
seeds: 3
time_limit: 60
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
