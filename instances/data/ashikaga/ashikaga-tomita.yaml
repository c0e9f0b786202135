problem: routing
note: Stand-in data; a generated town (seed 1).
capacity: 2000
unit: m
depot: clean-centre
stops: stops.csv
roads: roads.csv
nodes: nodes.csv
households: households.csv
per_household: 8.26
district: tomita
