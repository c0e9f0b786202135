# yaml-language-server: $schema=instance.schema.json
problem: network
streams: [mixed, food, paper]      # each is a column of the sources, in tonnes a year
sources: sources.csv
sites: sites.csv
sizes: sizes.csv
technologies:
  transfer: {cost: 5}
  sorting: {cost: 40, yields: {paper: {bales: 0.8, mixed: 0.2}}}
  composting: {cost: 30, co2: 0.05, radius: 3, yields: {food: {compost: 0.4, mixed: 0.1}}}
  incineration:
    cost: 45
    co2: 0.45
    radius: 5
    yields: {mixed: {ash: 0.2, power: 0.6}, food: {ash: 0.1, power: 0.2}}
  landfill: {cost: 25, co2: 0.6, radius: 3}
products:
  bales: {price: 70, co2: -0.5}
  compost: {price: 10}
  power: {price: 60, co2: -0.4}
periods: [2030, 2035, 2040]
years: 5
growth: 0.01
discount: 0.04
rates: {collection: 0.8, haul: 0.2, collection_co2: 0.0008, haul_co2: 0.0002}
targets: {recycling: [0.1, 0.2, 0.22], landfill: [0.9, 0.8, 0.2]}
taxes: {landfill: 20}
