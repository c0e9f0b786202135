# yaml-language-server: $schema=instance.schema.json
problem: arc-routing
capacity: 600
depot: depot
dump_cost: 5
streets: streets.csv
