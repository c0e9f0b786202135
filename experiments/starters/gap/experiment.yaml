# yaml-language-server: $schema=experiment.schema.json
name: my-gap
instances:
  - source: instance.yaml
    label: example
solvers: [exact, sga, memetic]
seeds: 2
time_limit: 1
