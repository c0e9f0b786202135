# yaml-language-server: $schema=instance.schema.json
problem: routing
capacity: 1000
depot: garage
stops: stops.csv
# trucks: 2
# shift: 60
