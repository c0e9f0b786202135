problem: facility
sources: sources.csv
sites: sites-a.csv
plants: plants-a.csv
rates: {collection: 207.27, haul: 84.71}
note: Stand-in sites and plants; the supplies are the paper's.
