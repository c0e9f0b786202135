name: streets
description: The harder arc routing instances.
instances:
  - ${WASTEOPT_BENCHMARKS}/carp/egl-e2-B.dat
  - ${WASTEOPT_BENCHMARKS}/carp/egl-e4-C.dat
  - ${WASTEOPT_BENCHMARKS}/carp/egl-s2-B.dat
  - ${WASTEOPT_BENCHMARKS}/carp/egl-s4-C.dat
  - ${WASTEOPT_BENCHMARKS}/carp/egl-g1-A.dat
  - ${WASTEOPT_BENCHMARKS}/carp/egl-g2-E.dat
  - ${WASTEOPT_BENCHMARKS}/carp/val10D.dat
solvers: [auto]
seeds: 3
time_limit: 10
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
