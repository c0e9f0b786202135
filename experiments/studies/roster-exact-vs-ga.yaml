name: roster-exact-vs-ga
description: >-
  How far the two-stage GA of Yasukura et al. is from the true front. The paper could not say, since
  it had no exact method. Both GAs stop by generations, so that the study repeats.
instances: [roster-7, roster-14]
solvers:
  - exact
  - {name: two-stage, quick: {only: roster-7}}
  - {name: nsga2, params: {iterations: 100}}
seeds: 5
quick: {seeds: 2}
report:
  automatic: [fronts]
  claims:
    - {text: "Ours: the two-stage GA falls short of the Pareto set that the paper takes it to find.",
       value: hypervolume_percent, lower: {label: two-stage}, than: {label: exact}}
    - {text: "Ours: NSGA-II covers more of the front than the two-stage GA.",
       value: hypervolume_percent, lower: {label: two-stage}, than: {label: nsga2}}
    - {text: "Ours: it also takes less time.", value: seconds, lower: {label: nsga2}, than: {label: two-stage}}
