problem: adaptive-routing
note: Stand-in data; generated streets (seed 1).
capacity: 2500
unit: m
dump_cost: 300
depot: depot
streets: streets.csv
nodes: nodes.csv
trucks: 4
spread: 0.3
allowed_load: 2000
