name: longer
description: The X instances, with six times as long.
instances:
  - ${WASTEOPT_BENCHMARKS}/vrplib/X-*.vrp
solvers: [auto]
seeds: 3
time_limit: 60
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
