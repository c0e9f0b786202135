problem: facility
sources: sources.csv
sites: sites-b-extended.csv
plants: plants-b.csv
rates: {collection: 207.27, haul: 84.71}
note: Stand-in sites and plants; the supplies are the paper's.
