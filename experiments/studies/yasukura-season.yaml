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
seeds: 10
quick: {seeds: 2}
report:
  automatic: []
  stand_in: true
  ledger:
    - {item: Figure 1, what: The problem, mark: not attempted, reason: A diagram.}
    - {item: Figure 2, what: The office's days on each team, mark: stand-in, parts: figure-2,
       reason: "Attendance is generated, and a rotation stands in for the office."}
    - {item: Figure 3, what: The two stages, mark: not attempted, reason: A diagram.}
    - {item: Table 1, what: The GA's parameters for 14 teams, mark: input, reason: They are two-stage's defaults.}
    - {item: Figure 4, what: The objective by rates, mark: stand-in, reason: It is in yasukura-sensitivity.}
    - {item: Figure 5, what: Distinct chromosomes by rates, mark: stand-in, reason: It is in yasukura-sensitivity.}
    - {item: Figure 6, what: The objective by elite share, mark: stand-in, reason: It is in yasukura-sensitivity.}
    - {item: Figure 7, what: Distinct chromosomes by elite share, mark: stand-in, reason: It is in yasukura-sensitivity.}
    - {item: Figure 8, what: Fronts by the pairing stage's elite share, mark: stand-in, reason: It is in yasukura-sensitivity.}
    - {item: Table 2, what: The GA's parameters for 7 teams, mark: input, reason: They are two-stage's defaults.}
    - {item: Figure 9, what: The season's pair objective, mark: stand-in, parts: [figure-9, pair],
       reason: "Attendance is generated, and a rotation stands in for the office."}
    - {item: Figure 10, what: The season's team objective, mark: stand-in, parts: [figure-10, team],
       reason: "Attendance is generated, and a rotation stands in for the office."}
    - {item: Figure 11, what: The GA's days on each team, mark: stand-in, parts: [figure-11, spread],
       reason: "Attendance is generated, and a rotation stands in for the office."}
  claims:
    - {name: pair, text: "The GA repeats pairs less than the baseline does.", value: pair,
       lower: {label: two-stage}, than: {label: plain rotation}}
    - {name: team, text: "The GA repeats teams less than the baseline does.", value: team,
       lower: {label: two-stage}, than: {label: plain rotation}}
    - {name: spread, text: "The GA spreads each worker's days more evenly over the teams.",
       value: team_days_spread, lower: {label: two-stage}, than: {label: plain rotation}}
    - {text: "A day takes about 20 s on the paper's machine, and so at most that on ours: 1,300 s for 65 days.",
       value: seconds, where: {label: two-stage}, below: 1300}
  details:
    - {name: figure-9, title: "Figure 9: the pair objective, summed, in the first season", line: pair, where: {seed: 1}}
    - {name: figure-10, title: "Figure 10: the team objective, summed, in the first season", line: team, where: {seed: 1}}
    - {name: figure-2, title: "Figure 2: days on each team, by the rotation", picture: heat,
       where: {label: plain rotation, seed: 1}}
    - {name: figure-11, title: "Figure 11: days on each team, by the GA", picture: heat,
       where: {label: two-stage, seed: 1}}
  tables:
    - name: season
      title: The season's totals
      rows: label
      values: {pair: pair, team: team, sd of days on a team: team_days_spread, seconds: {of: seconds, digits: 1}}
