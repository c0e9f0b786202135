# yaml-language-server: $schema=instance.schema.json
problem: adaptive-routing
capacity: 1300
allowed_load: 700
spread: 0.3
trucks: 2
depot: depot
dump_cost: 5
streets: streets.csv
