name: backends
description: Four back ends and memetic on the MIPLIB models, each with an option of its own.
instances:
  - ${WASTEOPT_BENCHMARKS}/mip/*.mps.gz
solvers:
  - {name: exact, label: HiGHS, params: {backend: highs, options: {mip_heuristic_effort: 0.2}}}
  - {name: exact, label: SCIP, params: {backend: scip, options: {separating/maxroundsroot: 10}}}
  - {name: exact, label: CP-SAT, params: {backend: cp-sat, options: {interleave_search: true}}}
  - {name: exact, label: CBC, params: {backend: cbc, options: {passCuts: 10}}}
  - {name: memetic, params: {population: 8}}
time_limit: 10
references: ${WASTEOPT_BENCHMARKS}/best_known.csv
report: {automatic: [comparison, convergence]}
