# yaml-language-server: $schema=experiment.schema.json
name: my-balance
instances:
  - source: instance.yaml
    label: example
solvers: [exact, sga]
seeds: 2
time_limit: 1
