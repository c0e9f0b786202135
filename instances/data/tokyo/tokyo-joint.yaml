problem: facility
sources: sources-joint.csv
sites: sites-joint.csv
plants: plants-joint.csv
rates: {collection: 207.27, haul: 84.71}
note: Stand-in sites and plants; the supplies are the paper's.
