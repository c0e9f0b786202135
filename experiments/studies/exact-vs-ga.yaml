name: exact-vs-ga
description: >-
  Where a GA overtakes the exact solver at equal time, on four kinds of model as they grow. The data
  are drawn at random. Gaps are to the proved optimum, or else to the best of all the runs.
instances:
  - source: {problem: custom, model: "seeded_models.py:knapsack"}
    label: knapsack
    grid: {size: [1, 2, 4, 8, 16]}
    quick: {grid: {size: [1, 8]}}
  - source: {problem: custom, model: "seeded_models.py:covering"}
    label: covering
    grid: {size: [1, 2, 4, 8, 16]}
    quick: {grid: {size: [1, 8]}}
  - source: {problem: custom, model: "seeded_models.py:lot_sizing"}
    label: lot sizing
    grid: {size: [1, 2, 4, 8, 16]}
    quick: {grid: {size: [1, 8]}}
  - source: {problem: custom, model: "seeded_models.py:sequencing"}
    label: sequencing
    grid: {size: [1, 2, 4, 8, 16]}
    quick: {grid: {size: [1, 8]}}
solvers:
  - exact
  - memetic
  - {name: sga, label: sga with repair, params: {repair: true, generations: 100000}}
seeds: 2
time_limit: 5
quick: {seeds: 1, time_limit: 0.5}
report:
  automatic: [comparison]
  tables:
    - name: gaps
      title: The mean gap, in per cent, and the seconds that HiGHS took
      rows: [instance, size]
      values:
        exact: {of: gap, digits: 2, where: {label: exact}}
        memetic: {of: gap, digits: 2, where: {label: memetic}}
        sga with repair: {of: gap, digits: 2, where: {label: sga with repair}}
        seconds: {of: seconds, digits: 1, where: {label: exact}}
  figures:
    - {name: knapsack, title: Knapsack, kind: curve, x: size, value: gap,
       where: {instance: knapsack, label: [exact, memetic]}}
    - {name: covering, title: Covering, kind: curve, x: size, value: gap,
       where: {instance: covering, label: [exact, memetic]}}
    - {name: lot-sizing, title: Lot sizing, kind: curve, x: size, value: gap,
       where: {instance: lot sizing, label: [exact, memetic]}}
    - {name: sequencing, title: Sequencing, kind: curve, x: size, value: gap,
       where: {instance: sequencing, label: [exact, memetic]}}
  claims:
    - {text: "On the smallest models, the exact solver is the faster.",
       value: seconds, where: {size: 1}, lower: {label: exact}, than: {label: sga with repair}}
    - {text: "On the large models, memetic is ahead of the exact solver at equal time.",
       value: gap, where: {size: [8, 16]}, lower: {label: memetic}, than: {label: exact}}
