name: yasukura-sensitivity
description: >-
  Yasukura et al.'s Figures 4 to 8, on a stand-in history for 14 teams. The paper is Yasukura,
  Utsumi, Matsui and Terada, "Applying the genetic algorithms to collector scheduling for municipal
  solid wastes". It does not say whether the elite also breed. Both readings are shown; that they do
  not (outside-elite) is our default, and was picked because it fits the printed trends. The paper
  also swept the pairing stage, population and generations without printing the results.
instances: [roster-14]
solvers:
  - exact
  - name: two-stage
    label: rates
    params: {stage: team}
    cases: &readings [{parents: outside-elite}, {parents: all}]
    grid:
      team_crossover_rate: &rates {from: 0.1, to: 1.0, step: 0.1}
      team_mutation_rate: *rates
    quick: {grid: {team_crossover_rate: &few [0.1, 0.5, 1.0], team_mutation_rate: *few},
            params: &short {stage: team, team_generations: 50}}
  - name: two-stage
    label: elites
    params: {stage: team}
    cases: *readings
    grid:
      team_selection: [rank, elite]
      team_elite: &shares {from: 0.0, to: 1.0, step: 0.1}
    quick: {grid: {team_selection: [rank, elite], team_elite: [0.1, 0.5, 0.9]}, params: *short}
  - name: two-stage
    label: pairing rates
    params: {stage: pairing}
    grid: {pairing_crossover_rate: *rates, pairing_mutation_rate: *rates}
    quick: {grid: {pairing_crossover_rate: *few, pairing_mutation_rate: *few}}
  - name: two-stage
    label: pairing elites
    params: {stage: pairing}
    grid: {pairing_selection: [rank, elite], pairing_elite: *shares}
    quick: {grid: {pairing_selection: [rank, elite], pairing_elite: [0.1, 0.5, 0.9]}}
  - name: two-stage
    label: sizes
    params: {stage: team}
    grid: {team_population: [25, 50, 100, 150, 300], team_generations: [25, 50, 100, 300, 600]}
    quick: {grid: {team_population: [25, 150], team_generations: [25, 300]}}
  - name: two-stage
    label: both stages
    seeds: 3
    grid: {pairing_selection: [rank, elite], pairing_elite: [0.1, 0.9]}
    quick: {seeds: 1, params: {team_population: 30, team_generations: 30}}
seeds: 5
quick: {seeds: 2}
report:
  automatic: []
  stand_in: true
  ledger:
    - {item: Figure 1, what: The problem, mark: not attempted, reason: A diagram.}
    - {item: Figure 2, what: The office's days on each team, mark: stand-in, reason: It is in yasukura-season.}
    - {item: Figure 3, what: The two stages, mark: not attempted, reason: A diagram.}
    - {item: Table 1, what: The GA's parameters for 14 teams, mark: input, reason: They are two-stage's defaults.}
    - {item: Figure 4, what: The objective by rates, mark: stand-in, parts: [figure-4, low-rates],
       reason: "The history is drawn at random, as the paper's was."}
    - {item: Figure 5, what: Distinct chromosomes by rates, mark: stand-in, parts: [figure-5, diversity],
       reason: "The history is drawn at random, as the paper's was."}
    - {item: Figure 6, what: The objective by elite share, mark: stand-in, parts: [figure-6, objective-turns],
       reason: "The history is drawn at random, as the paper's was."}
    - {item: Figure 7, what: Distinct chromosomes by elite share, mark: stand-in, parts: [figure-7, diversity-turns],
       reason: "The history is drawn at random, as the paper's was."}
    - {item: Figure 8, what: Fronts by the pairing stage's elite share, mark: stand-in, parts: [figure-8, few-pair, many-team, alone-pair, alone-team],
       reason: "The history is drawn at random, as the paper's was."}
    - {item: Table 2, what: The GA's parameters for 7 teams, mark: input, reason: They are two-stage's defaults.}
    - {item: Figure 9, what: The season's pair objective, mark: stand-in, reason: It is in yasukura-season.}
    - {item: Figure 10, what: The season's team objective, mark: stand-in, reason: It is in yasukura-season.}
    - {item: Figure 11, what: The GA's days on each team, mark: stand-in, reason: It is in yasukura-season.}
  claims:
    - name: low-rates
      text: Low crossover and mutation rates give better objectives.
      value: team
      where: {label: rates}
      each: parents
      lower: {team_crossover_rate: {to: 0.5}, team_mutation_rate: {to: 0.5}}
      than: [{team_crossover_rate: {from: 0.6}}, {team_mutation_rate: {from: 0.6}}]
    - name: diversity
      text: Where both rates are at most 0.5, mutation adds more diversity than crossover.
      value: distinct_team_orders
      where: {label: rates}
      each: parents
      lower: {team_crossover_rate: [0.4, 0.5], team_mutation_rate: [0.1, 0.2]}
      than: {team_crossover_rate: [0.1, 0.2], team_mutation_rate: [0.4, 0.5]}
    - {name: objective-turns, text: "With rank selection, the objective turns near an elite share of 0.5 (taken as 0.4 to 0.6).",
       value: team, where: {label: elites, team_selection: rank}, each: parents,
       turns: team_elite, above: 0.4, below: 0.6}
    - {name: diversity-turns, text: "With rank selection, diversity turns near an elite share of 0.5 (taken as 0.4 to 0.6).",
       value: distinct_team_orders, where: {label: elites, team_selection: rank}, each: parents,
       turns: team_elite, above: 0.4, below: 0.6}
    - {text: Elitism alone improves the objective less than it does with rank selection.,
       value: team, where: {label: elites}, each: parents,
       lower: {team_selection: rank}, than: {team_selection: elite}}
    - {text: Elitism alone keeps more distinct chromosomes.,
       value: distinct_team_orders, where: {label: elites}, each: parents,
       lower: {team_selection: rank}, than: {team_selection: elite}}
    - {text: The time grows with the crossover rate., value: seconds, where: {label: rates},
       lower: {team_crossover_rate: {to: 0.5}}, than: {team_crossover_rate: {from: 0.6}}}
    - {text: The time grows with the mutation rate., value: seconds, where: {label: rates},
       lower: {team_mutation_rate: {to: 0.5}}, than: {team_mutation_rate: {from: 0.6}}}
    - {text: "The time falls as the elite share grows, with either selection.", value: seconds,
       where: {label: elites}, each: team_selection, lower: {team_elite: {from: 0.6}}, than: {team_elite: {to: 0.5}}}
    - text: "The pairing stage behaves alike: low rates give better objectives."
      value: pair
      where: {label: pairing rates}
      lower: {pairing_crossover_rate: {to: 0.5}, pairing_mutation_rate: {to: 0.5}}
      than: [{pairing_crossover_rate: {from: 0.6}}, {pairing_mutation_rate: {from: 0.6}}]
    - {text: "The pairing stage behaves alike: elitism alone improves less than rank selection.",
       value: pair, where: {label: pairing elites},
       lower: {pairing_selection: rank}, than: {pairing_selection: elite}}
    - {name: few-pair, text: "With rank selection, a small elite in pairing gives fronts with better pairings.",
       value: best_first, where: &ranked {label: both stages, pairing_selection: rank},
       lower: {pairing_elite: 0.1}, than: {pairing_elite: 0.9}}
    - {name: many-team, text: "With rank selection, a large elite in pairing gives fronts with better teams.",
       value: best_second, where: *ranked, lower: {pairing_elite: 0.9}, than: {pairing_elite: 0.1}}
    - {name: alone-pair, text: "Elitism alone in pairing gives fronts with worse pairings.", value: best_first,
       where: {label: both stages}, lower: {pairing_selection: rank}, than: {pairing_selection: elite}}
    - {name: alone-team, text: "Elitism alone in pairing gives fronts with better teams.", value: best_second,
       where: {label: both stages}, lower: {pairing_selection: elite}, than: {pairing_selection: rank}}
  figures:
    - {name: figure-4, title: "Figure 4: the objective, by rates", kind: heatmap,
       where: &outside {label: rates, parents: outside-elite}, x: team_crossover_rate, y: team_mutation_rate,
       value: team, axes: &team [crossover rate, mutation rate, mean team objective]}
    - {name: figure-4-all, title: "Figure 4, if the elite also breed", kind: heatmap,
       where: &all {label: rates, parents: all}, x: team_crossover_rate, y: team_mutation_rate,
       value: team, axes: *team}
    - {name: figure-5, title: "Figure 5: distinct chromosomes, by rates", kind: heatmap, where: *outside,
       x: team_crossover_rate, y: team_mutation_rate, value: distinct_team_orders,
       axes: &kinds [crossover rate, mutation rate, distinct chromosomes]}
    - {name: figure-5-all, title: "Figure 5, if the elite also breed", kind: heatmap, where: *all,
       x: team_crossover_rate, y: team_mutation_rate, value: distinct_team_orders, axes: *kinds}
    - {name: figure-6, title: "Figure 6: the objective, by elite share", kind: curve, where: {label: elites},
       x: team_elite, by: [team_selection, parents], value: team, axes: [elite share, mean team objective]}
    - {name: figure-7, title: "Figure 7: distinct chromosomes, by elite share", kind: curve,
       where: {label: elites}, x: team_elite, by: [team_selection, parents], value: distinct_team_orders,
       axes: [elite share, distinct chromosomes]}
    - {name: figure-8, title: "Figure 8: fronts, by the pairing stage's selection and elite share",
       note: Each setting shows its median run by hypervolume., axes: [pair objective, team objective],
       kind: fronts, where: {label: [exact, both stages]}, by: [solver, pairing_selection, pairing_elite]}
    - {name: time-by-rates, title: "Time, by rates", kind: heatmap, where: *outside,
       x: team_crossover_rate, y: team_mutation_rate, value: {of: seconds, digits: 2},
       axes: [crossover rate, mutation rate, seconds]}
    - {name: time-by-elite, title: "Time, by elite share", kind: curve, where: {label: elites},
       x: team_elite, by: [team_selection, parents], value: seconds, axes: [elite share, seconds]}
    - {name: pairing-by-rates, title: "Pairing alone: the objective, by rates", kind: heatmap,
       where: {label: pairing rates}, x: pairing_crossover_rate, y: pairing_mutation_rate, value: pair,
       axes: [crossover rate, mutation rate, mean pair objective]}
    - {name: pairing-by-elite, title: "Pairing alone: the objective, by elite share", kind: curve,
       where: {label: pairing elites}, x: pairing_elite, by: pairing_selection, value: pair,
       axes: [elite share, mean pair objective]}
    - {name: sizes, title: "The objective, by population and generations", kind: heatmap,
       where: {label: sizes}, x: team_population, y: team_generations, value: team,
       axes: [population, generations, mean team objective]}
