name: stops
description: The X instances, beside PyVRP.
instances:
  - ${WASTEOPT_BENCHMARKS}/vrplib/X-*.vrp
solvers: [auto, pyvrp]
seeds: 3
time_limit: 10
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
