name: siplib
description: Two-stage programmes with integer recourse, beside HiGHS on the extensive form.
instances:
  - ${WASTEOPT_BENCHMARKS}/siplib/*.cor
solvers: [auto, exact]
seeds: 3
time_limit: 20
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
