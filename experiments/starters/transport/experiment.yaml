# yaml-language-server: $schema=experiment.schema.json
name: my-transport
instances:
  - source: instance.yaml
    label: example
solvers: [exact]
seeds: 2
time_limit: 1
