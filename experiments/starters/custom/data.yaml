projects: [bridge, library, pool, school, tram]
cost: {bridge: 40, library: 15, pool: 25, school: 35, tram: 60}
benefit: {bridge: 50, library: 22, pool: 24, school: 48, tram: 80}
budget: 100
