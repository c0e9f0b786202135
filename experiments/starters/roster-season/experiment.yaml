# yaml-language-server: $schema=experiment.schema.json
name: my-roster-season
instances:
  - source: instance.yaml
    label: example
solvers: [rotation, exact]
seeds: 2
time_limit: 1
