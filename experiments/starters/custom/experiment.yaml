# yaml-language-server: $schema=experiment.schema.json
name: my-custom
instances:
  - source: instance.yaml
    label: example
    grid: {budget: {from: 60, to: 160, step: 50}}
solvers: [exact, sga, memetic]
seeds: 2
time_limit: 1
