description: Vehicle routing with time windows (VRPTW), exactly and by ruin and recreate.
instances: [town.yaml]
solvers: [exact, {name: ruin-recreate, params: {iterations: 2000}}]
seeds: 2
