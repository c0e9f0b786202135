name: yasukura-season
description: >-
  Yasukura et al.'s Figures 9 to 11, a season of 13 weeks with seven teams. The office's own rosters
  are not published, so attendance is generated and a plain rotation stands in for them.
instances:
  - {source: roster-season, quick: {with: {days: 15}}}
solvers:
  - {name: rotation, label: plain rotation}
  - {name: two-stage, quick: {params: {pairing_population: 20, team_generations: 20}}}
  - exact
seeds: 2
quick: {seeds: 1}
report:
  automatic: [pictures]
  claims:
    - {text: "The GA repeats pairs less than the baseline does.", value: pair,
       lower: {label: two-stage}, than: {label: plain rotation}}
    - {text: "The GA repeats teams less than the baseline does.", value: team,
       lower: {label: two-stage}, than: {label: plain rotation}}
    - {text: "The GA spreads each worker's days more evenly over the teams.", value: team_days_spread,
       lower: {label: two-stage}, than: {label: plain rotation}}
  tables:
    - name: season
      title: The season's totals
      rows: label
      values: {pair: pair, team: team, sd of days on a team: team_days_spread, seconds: {of: seconds, digits: 1}}
