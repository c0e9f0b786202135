# yaml-language-server: $schema=instance.schema.json
problem: facility
sources: sources.csv
sites: sites.csv
plants:
  - {id: plant, x: 5, y: 12}
rates: {collection: 2, haul: 0.5}
