name: small
description: The gdb, mval, Lpr and CMT instances.
instances:
  - ${WASTEOPT_BENCHMARKS}/carp/gdb*
  - ${WASTEOPT_BENCHMARKS}/carp/mval*
  - ${WASTEOPT_BENCHMARKS}/carp/Lpr-*
  - {source: "${WASTEOPT_BENCHMARKS}/vrplib/CMT*.vrp", with: {round: false}}
solvers: [auto]
seeds: 3
time_limit: 10
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
