name: cities
description: Cities of 10,000 and 20,000 stops.
instances:
  - ${WASTEOPT_BENCHMARKS}/vrplib/Ghent1.vrp
  - ${WASTEOPT_BENCHMARKS}/vrplib/Flanders1.vrp
solvers: [auto]
seeds: 1
time_limit: 120
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
