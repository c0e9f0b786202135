# yaml-language-server: $schema=experiment.schema.json
name: my-adaptive-routing
instances:
  - source: instance.yaml
    label: example
solvers: [static, reassign, replan]
seeds: 2
time_limit: 1
