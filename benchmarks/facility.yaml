name: facility
description: Two-stage facility location, beside HiGHS on the tightened and on the plain model.
instances:
  - ${WASTEOPT_BENCHMARKS}/tscflp/*.txt
solvers: [auto, memetic, exact, {name: exact, label: plain, params: {tighten: false}}]
seeds: 3
time_limit: 20
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
