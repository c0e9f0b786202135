# yaml-language-server: $schema=instance.schema.json
problem: gap
agents:
  - {id: small, capacity: 7}
  - {id: large, capacity: 12}
options: options.csv
sense: min
