# yaml-language-server: $schema=instance.schema.json
problem: transport
sources:
  - {id: north, supply: 30}
  - {id: south, supply: 45}
sinks:
  - {id: kiln, capacity: 50}
  - {id: landfill, capacity: 60}
costs: costs.csv
