# yaml-language-server: $schema=experiment.schema.json
name: my-network
instances:
  - source: instance.yaml
    label: example
solvers: [exact, memetic]
seeds: 2
time_limit: 1
