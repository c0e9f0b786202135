problem: routing
depot: "31"
capacity: 1800          # kg
stops: stops.csv
roads: roads.csv        # minutes
service_per_unit: 0.01  # one minute per 100 kg
unit: min
