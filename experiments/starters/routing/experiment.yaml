# yaml-language-server: $schema=experiment.schema.json
name: my-routing
instances:
  - source: instance.yaml
    label: example
solvers: [exact, savings, ruin-recreate]
seeds: 2
time_limit: 1
