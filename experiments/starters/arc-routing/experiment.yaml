# yaml-language-server: $schema=experiment.schema.json
name: my-arc-routing
instances:
  - source: instance.yaml
    label: example
solvers: [exact, cycles, ruin-recreate]
seeds: 2
time_limit: 1
