name: kawanago-heavy-days
description: >-
  Kawanago remarks, in "ゴミ・ステーションを巡回する収集車の経路問題", that on a day with 20 to 30% more
  refuse, when trucks must go back to the plant, the total distance would hardly double, so that
  the plan would keep its worth. This study drives plans for the usual amounts through such days,
  with a detour to the plant whenever a truck is full, and sets them beside plans that allow for
  the day. The town is generated, and each station's amount varies with a spread of 30%.
instances:
  - source: ashikaga-sukedo-north
    with: &uncertain {uncertain: {spread: 0.3}}
    grid: &heavier {uncertain.increase: [0, 0.2, 0.3]}
  - {source: ashikaga-sukedo-south, with: *uncertain, grid: *heavier}
  - {source: ashikaga-keno-north, with: *uncertain, grid: *heavier}
  - {source: ashikaga-keno-south, with: *uncertain, grid: *heavier}
  - {source: ashikaga-tomita, with: *uncertain, grid: *heavier}
solvers:
  - name: deterministic
    label: assignment
    params: {plan: gap-2opt, plan_params: {nodes: 1}}
    quick: {only: [ashikaga-keno-north, ashikaga-tomita]}
  - {name: deterministic, label: savings, params: {plan: savings}}
  - {name: ruin-recreate, label: for the day, params: {iterations: 200000}, quick: {params: {iterations: 5000}}}
seeds: 2
quick: {seeds: 1}
report:
  automatic: []
  stand_in: true
  claims:
    - {text: "With 20 to 30% more refuse, no district's distance doubles under the assignment method's plan.",
       value: expected_over_planned, each: [instance, uncertain.increase], where: {label: assignment, uncertain.increase: [0.2, 0.3]}, below: 2}
    - {text: "Nor does it under the plan of savings.",
       value: expected_over_planned, each: [instance, uncertain.increase], where: {label: savings, uncertain.increase: [0.2, 0.3]}, below: 2}
    - {text: "A plan that allows for the day drives less than the plan of savings.",
       take: sum, each: uncertain.increase, lower: {label: for the day}, than: {label: savings}}
  tables:
    - name: distances
      title: The five districts together
      note: The sums take each district's best plan over the seeds. The largest ratio is that of any run.
      rows: [label, uncertain.increase]
      values:
        trips: {of: trips, take: sum, best_per: instance}
        planned km: {of: planned_cost, take: sum, best_per: instance, scale: 0.001, digits: 1}
        expected km: {take: sum, best_per: instance, scale: 0.001, digits: 1}
        largest ratio: {of: expected_over_planned, take: max, digits: 2}
