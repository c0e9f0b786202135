name: gap
description: Generalised assignment, beside HiGHS on the plain model.
instances:
  - ${WASTEOPT_BENCHMARKS}/orlib-gap/[c-e][0-9]*
solvers: [auto, memetic, exact]
seeds: 3
time_limit: 10
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
