name: large
description: A city of stops, and one of streets.
instances:
  - ${WASTEOPT_BENCHMARKS}/vrplib/Leuven1.vrp
  - ${WASTEOPT_BENCHMARKS}/carp/K5_g-6.txt
solvers: [auto]
seeds: 1
time_limit: 60
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
