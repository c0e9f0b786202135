# yaml-language-server: $schema=experiment.schema.json
name: my-roster
instances:
  - source: instance.yaml
    label: example
solvers: [exact, two-stage, nsga2]
seeds: 2
time_limit: 1
