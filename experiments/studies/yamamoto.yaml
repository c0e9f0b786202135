name: yamamoto
description: >-
  Where reassigning cycles helps, and where it does not. The method is from Yamamoto and Watanabe,
  "Adaptive routing in refuse collection based on uncertain amount of refuse", which reports no
  experiment: this one is new, and is on generated streets. Each seed is a day, with the same
  amounts for every policy. The first plan is by the paper's construction, or is a tight one by
  ruin-recreate. "Reassign" is the printed rule. "To any trip" lets trips not yet begun take a
  cycle, and "for gain" also moves one only if that lessens the overflow; both are ours.
instances:
  - source: streets-adaptive
    grid: {spread: [0.1, 0.3, 0.5], allowed_load: [1200, 2000]}
    quick: {grid: {spread: [0.1, 0.5], allowed_load: [2000]}}
  - source: streets-adaptive
    label: own loads
    cases: [{spread: 0.3, allowed_load: [1200, 1200, 2000, 2000]}]
  - streets
solvers:
  - {name: static, only: &days [streets-adaptive, own loads], grid: &plans {plan: [cycles, ruin-recreate]}}
  - {name: reassign, only: *days, params: {receivers: current}, grid: *plans}
  - {name: reassign, only: *days, label: to any trip, grid: *plans}
  - {name: reassign, only: *days, label: for gain, params: {only_gains: true}, grid: *plans}
  - {name: replan, only: *days, grid: *plans}
  - {name: cycles, only: streets, grid: {join: [false, true]}}
seeds: 300
quick: {seeds: 5}
report:
  automatic: []
  stand_in: true
  ledger:
    - {item: Figure 1, what: The whole method, mark: not attempted, reason: A flow chart.}
    - {item: Figure 2, what: The update of trips, mark: not attempted, reason: A flow chart of `reassign`.}
    - {item: Figure 3, what: A cycle changing trips, mark: stand-in, parts: reassignment,
       reason: "The paper sketches a move that is not allowed. Ours shows one that was made."}
  claims:
    - {text: "Ours, since the paper states only an aim: from the paper's plan, reassigning lowers the cost.",
       where: {plan: cycles}, lower: {label: reassign}, than: {label: static}}
    - {text: "Ours: it leaves fewer unplanned trips.",
       value: unplanned_trips, where: {plan: cycles}, lower: {label: reassign}, than: {label: static}}
  details:
    - {name: reassignment, title: "One day, with its first move between trucks shaded", picture: map,
       where: {label: reassign, plan: ruin-recreate, spread: 0.5, allowed_load: 2000, seed: 1}}
  paired:
    - {name: cost, title: "Cost, against keeping the plan", baseline: static, rows: [plan, allowed_load, spread],
       where: {instance: *days}}
  tables:
    - name: joining
      title: The paper's construction, and its trips joined by savings
      where: {label: cycles}
      rows: join
      values: {trips: trips, cost: objective}
    - name: days
      title: The mean day
      where: {instance: *days}
      rows: [plan, allowed_load, spread, label]
      values:
        cost: {digits: 0}
        planned: planned_cost
        unplanned trips: {of: unplanned_trips, digits: 2}
        moves: {of: moves, digits: 1}
        longest day: {of: longest_day, digits: 0}
  figures:
    - {name: cost-from-cycles, title: "Cost from the paper's plan, at an allowed load of 2000", kind: curve,
       x: spread, where: {plan: cycles, allowed_load: 2000}, axes: [spread, mean cost (m)]}
    - {name: cost-from-tight, title: "Cost from a tight plan, at an allowed load of 2000", kind: curve,
       x: spread, where: {plan: ruin-recreate, allowed_load: 2000}, axes: [spread, mean cost (m)]}
