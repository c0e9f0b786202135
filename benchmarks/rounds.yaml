name: rounds
description: The VRPLIB families with windows, fleets and depots, beside PyVRP.
instances:
  - {source: "${WASTEOPT_BENCHMARKS}/vrptw/*.vrp", with: {round: dimacs}}
  - {source: "${WASTEOPT_BENCHMARKS}/hfvrp/*.vrp", with: {round: false}}
  - {source: "${WASTEOPT_BENCHMARKS}/mdvrptw/*.vrp", with: {round: exact}}
  - {source: "${WASTEOPT_BENCHMARKS}/mtvrptwr/*.vrp", with: {round: dimacs}}
  - {source: "${WASTEOPT_BENCHMARKS}/sdvrptw/*.vrp", with: {round: exact}}
solvers: [auto, pyvrp]
seeds: 3
time_limit: 10
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison]}
