name: yamamoto
description: >-
  Where reassigning cycles helps, and where it does not. The method is from Yamamoto and Watanabe,
  "Adaptive routing in refuse collection based on uncertain amount of refuse", which reports no
  experiment: this one is new, and is on generated streets. Each seed is a day, with the same
  amounts for every policy. The first plan is by the paper's construction, or is a tight
  one by ruin-recreate. "Reassign for gain" is our variant, which moves a cycle only if that lessens
  the overflow.
instances:
  - source: streets-adaptive
    grid: {spread: [0.1, 0.3, 0.5], allowed_load: [1200, 2000]}
    quick: {grid: {spread: [0.1, 0.5], allowed_load: [2000]}}
solvers:
  - {name: static, grid: &plans {plan: [cycles, ruin-recreate]}}
  - {name: reassign, grid: *plans}
  - {name: reassign, label: reassign for gain, params: {only_gains: true}, grid: *plans}
  - {name: replan, grid: *plans}
seeds: 30
quick: {seeds: 5}
report:
  automatic: []
  details:
    - {name: reassignment, title: "One day, with its first move between trucks shaded.",
       where: {label: reassign, plan: ruin-recreate, spread: 0.5, allowed_load: 2000}}
  paired:
    - {name: cost, title: "Cost, against keeping the plan", baseline: static, rows: [plan, allowed_load, spread]}
  tables:
    - name: days
      title: The mean day
      rows: [plan, allowed_load, spread, label]
      values:
        cost: {digits: 0}
        planned: planned_cost
        unplanned trips: {of: unplanned_trips, digits: 2}
        moves: {of: moves, digits: 1}
        longest day: {of: longest_day, digits: 0}
  figures:
    - {name: cost-from-cycles, title: "Cost from the paper's plan, at an allowed load of 2000", kind: curve,
       x: spread, where: {plan: cycles, allowed_load: 2000}}
    - {name: cost-from-tight, title: "Cost from a tight plan, at an allowed load of 2000", kind: curve,
       x: spread, where: {plan: ruin-recreate, allowed_load: 2000}}
