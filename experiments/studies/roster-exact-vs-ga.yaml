name: roster-exact-vs-ga
description: >-
  How far the two-stage GA of Yasukura et al. is from the true front. The paper could not say, since
  it had no exact method. NSGA-II and the two-stage GA get the same time.
instances: [roster-7, roster-14]
solvers:
  - exact
  - {name: two-stage, label: two-stage in full, quick: {only: roster-7}}
  - {name: two-stage, time_limit: 5, quick: {time_limit: 2}}
  - {name: nsga2, time_limit: 5, quick: {time_limit: 2}}
seeds: 5
quick: {seeds: 2}
report:
  automatic: [fronts]
  claims:
    - {text: "Ours: the two-stage GA, run in full, falls short of the Pareto set that the paper takes it to find.",
       value: hypervolume_percent, lower: {label: two-stage in full}, than: {label: exact}}
    - {text: "Ours: at equal time, NSGA-II covers more of the front than the two-stage GA.",
       value: hypervolume_percent, lower: {label: two-stage}, than: {label: nsga2}}
