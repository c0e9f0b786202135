name: yasukura-sensitivity
description: >-
  Yasukura et al.'s Figures 4 to 8, on a stand-in history for 14 teams. The paper is Yasukura,
  Utsumi, Matsui and Terada, "Applying the genetic algorithms to collector scheduling for municipal
  solid wastes". It also swept population and generations without printing the results.
instances: [roster-14]
solvers:
  - exact
  - name: two-stage
    label: rates
    params: {stage: team}
    grid:
      team_crossover_rate: {from: 0.1, to: 1.0, step: 0.1}
      team_mutation_rate: {from: 0.1, to: 1.0, step: 0.1}
    quick: {grid: {team_crossover_rate: [0.1, 0.5, 1.0], team_mutation_rate: [0.1, 0.5, 1.0]}}
  - name: two-stage
    label: elites
    params: {stage: team}
    grid:
      team_selection: [rank, elite]
      team_elite: {from: 0.0, to: 1.0, step: 0.1}
    quick: {grid: {team_selection: [rank, elite], team_elite: [0.1, 0.5, 0.9]}}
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
  claims:
    - text: Low crossover and mutation rates give better objectives.
      value: team
      where: {label: rates}
      lower: {team_crossover_rate: {to: 0.5}, team_mutation_rate: {to: 0.5}}
      than: [{team_crossover_rate: {from: 0.6}}, {team_mutation_rate: {from: 0.6}}]
    - text: Where both rates are at most 0.5, mutation adds more diversity than crossover.
      value: distinct_team_orders
      where: {label: rates}
      lower: {team_crossover_rate: [0.4, 0.5], team_mutation_rate: [0.1, 0.2]}
      than: {team_crossover_rate: [0.1, 0.2], team_mutation_rate: [0.4, 0.5]}
    - text: With rank selection, the objective is still small near an elite share of 0.5, and grows past it.
      value: team
      where: {label: elites, team_selection: rank}
      lower: {team_elite: {from: 0.4, to: 0.6}}
      than: {team_elite: {from: 0.7, to: 0.9}}
    - text: With rank selection, there are more distinct chromosomes near an elite share of 0.5 than below it.
      value: distinct_team_orders
      where: {label: elites, team_selection: rank}
      lower: {team_elite: {to: 0.3}}
      than: {team_elite: {from: 0.4, to: 0.6}}
    - text: Elitism alone improves the objective less than it does with rank selection.
      value: team
      where: {label: elites}
      lower: {team_selection: rank}
      than: {team_selection: elite}
  figures:
    - {name: figure-4, title: "Figure 4: the objective, by rates", kind: heatmap, where: {label: rates},
       x: team_crossover_rate, y: team_mutation_rate, value: team}
    - {name: figure-5, title: "Figure 5: distinct chromosomes, by rates", kind: heatmap, where: {label: rates},
       x: team_crossover_rate, y: team_mutation_rate, value: distinct_team_orders}
    - {name: time-by-rates, title: "Time, by rates", kind: heatmap, where: {label: rates},
       x: team_crossover_rate, y: team_mutation_rate, value: {of: seconds, digits: 2}}
    - {name: figure-6, title: "Figure 6: the objective, by elite share", kind: curve, where: {label: elites},
       x: team_elite, by: team_selection, value: team}
    - {name: figure-7, title: "Figure 7: distinct chromosomes, by elite share", kind: curve,
       where: {label: elites}, x: team_elite, by: team_selection, value: distinct_team_orders}
    - {name: time-by-elite, title: "Time, by elite share", kind: curve, where: {label: elites},
       x: team_elite, by: team_selection, value: seconds}
    - {name: figure-8, title: "Figure 8: fronts, by the pairing stage's selection and elite share",
       note: Each setting shows its median run by hypervolume.,
       kind: fronts, where: {label: [exact, both stages]}, by: [solver, pairing_selection, pairing_elite]}
    - {name: sizes, title: "The objective, by population and generations", kind: heatmap,
       where: {label: sizes}, x: team_population, y: team_generations, value: team}
