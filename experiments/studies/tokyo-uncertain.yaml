name: tokyo-uncertain
description: >-
  Arai et al.'s choice of transfer sites, made before the supplies are known: the extensive form
  against the GAs at equal time, as the scenarios grow. Each municipality's supply is drawn round
  the paper's with a standard deviation of 30%. The plants get 40% more capacity, since they would
  otherwise hold exactly the mean. The sites, the plants and the spread are stand-ins. Gaps are to
  the proved optimum, or else to the best of all the runs.
instances:
  - source: tokyo-b-extended
    label: tokyo
    with:
      uncertain:
        scenarios:
          draw: {supply: {normal: 30%}, plants.capacity: {choice: [140%]}}
    grid: {uncertain.scenarios.count: [3, 10, 30, 100, 300]}
    quick: {grid: {uncertain.scenarios.count: [3, 10]}}
solvers:
  - exact
  - memetic
  - {name: sga, params: {generations: unlimited}}
seeds: 3
time_limit: 10
quick: {seeds: 1, time_limit: 1}
report:
  automatic: [comparison, pictures]
  stand_in: true
  tables:
    - name: gaps
      title: The mean gap, in per cent, and the seconds that each solver took
      rows: [uncertain.scenarios.count, label]
      values: {gap: {of: gap, digits: 3}, seconds: {of: seconds, digits: 1}}
  figures:
    - {name: gap, title: The gap as the scenarios grow, kind: curve, x: uncertain.scenarios.count, value: gap}
  claims:
    - {text: "With 100 scenarios or more, memetic is ahead of the extensive form at equal time.",
       value: gap, where: {uncertain.scenarios.count: [100, 300]}, lower: {label: memetic}, than: {label: exact}}
    - {text: "So is Arai et al.'s simple GA.",
       value: gap, where: {uncertain.scenarios.count: [100, 300]}, lower: {label: sga}, than: {label: exact}}
