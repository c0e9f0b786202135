# Each container of Arai et al.'s supplies stands for 80 people, who make 0.3 t of waste a year.
problem: network
streams: [mixed, food, paper]
sources: network-sources.csv
sites: network-sites.csv
sizes: network-sizes.csv
technologies:
  transfer: {cost: 6}
  sorting: {cost: 45, co2: 0.02, yields: {paper: {bales: 0.8, mixed: 0.2}}}
  composting: {cost: 35, co2: 0.06, radius: 2, yields: {food: {compost: 0.5, mixed: 0.1}}}
  incineration:
    cost: 40
    co2: 0.45
    radius: 3
    yields:
      mixed: {ash: 0.18, power: 0.6}
      food: {ash: 0.05, power: 0.2}
      paper: {ash: 0.08, power: 0.8}
  landfill: {cost: 30, co2: 0.5, radius: 2}
products:
  bales: {price: 60, co2: -0.6}
  compost: {price: 8, co2: -0.05}
  power: {price: 70, co2: -0.4}
periods: [2030, 2035, 2040]
years: 5
growth: {mixed: -0.005, food: 0, paper: 0.005}
discount: 0.04
rates: {collection: 1.2, haul: 0.25, collection_co2: 0.0009, haul_co2: 0.0002}
targets: {recycling: [0.12, 0.18, 0.25], landfill: [0.45, 0.3, 0.15]}
taxes: {landfill: 20}
note: Stand-in streams, sites and costs; the amounts are in proportion to the paper's supplies.
