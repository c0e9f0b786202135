name: periodic
description: Periodic collection with tips.
instances:
  - ${WASTEOPT_BENCHMARKS}/pvrpif/*.geojson
solvers: [auto]
seeds: 3
time_limit: 30
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
