name: arai
description: >-
  Arai et al.'s Tables 2 to 4, and their GA against proved optima. The paper is Arai, Koizumi,
  Inakazu and Maeda, "Study on the optimal planning of reverse logistics using genetic algorithms".
  The supplies are the paper's, but its sites and plants stood only in a figure, so ours are
  stand-ins and the costs need not agree.
instances:
  - tokyo-a
  - tokyo-a-extended
  - tokyo-b
  - tokyo-b-extended
  - tokyo-joint
  - source: tokyo-joint
    label: tokyo-joint-by-count
    grid: {open_count: {from: 2, to: 19}}
solvers:
  - exact
  - name: sga
    label: paper GA
    only: [tokyo-a, tokyo-a-extended, tokyo-b, tokyo-b-extended]
    params: {fitness_ceiling: 600e6}
    quick: {params: {fitness_ceiling: 600e6, generations: 40}}
  - name: sga
    label: Table 3
    only: tokyo-b-extended
    params: {fitness_ceiling: 600e6}
    quick: {params: {fitness_ceiling: 600e6, generations: 20}, seeds: 1}
    cases:
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.03}
      - {population: 30, crossover_rate: 0.8, mutation_rate: 0.03}
      - {population: 70, crossover_rate: 0.8, mutation_rate: 0.03}
      - {population: 90, crossover_rate: 0.8, mutation_rate: 0.03}
      - {population: 50, crossover_rate: 0.6, mutation_rate: 0.03}
      - {population: 50, crossover_rate: 0.7, mutation_rate: 0.03}
      - {population: 50, crossover_rate: 0.9, mutation_rate: 0.03}
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.05}
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.07}
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.01}
seeds: 10
quick: {seeds: 3}
report:
  automatic: [pictures]
  tables:
    - name: table-2
      title: "Table 2: ways to open the sites, with at least one in each group"
      note: The row with no count is the joint problem as a whole. The paper's solver gave up on it, and on 4 to 14 sites.
      where: {instance: tokyo-joint*}
      rows: open_count
      values:
        combinations: {of: combinations, take: best}
        million yen: {take: best, scale: 1e-6, digits: 2}
        status: {of: status, take: best}
        seconds: {of: seconds, digits: 2}
    - name: table-3
      title: "Table 3: the GA's parameters, on extended group B"
      note: The paper prints fitness, which is 600 less the cost shown here.
      where: {label: Table 3}
      rows: [population, crossover_rate, mutation_rate]
      values:
        best million yen: {take: best, scale: 1e-6, digits: 4}
        mean million yen: {scale: 1e-6, digits: 4}
        hits: {of: hit, take: sum}
    - name: table-4
      title: "Table 4: the best plans, exactly and by the GA"
      where: {label: [exact, paper GA], instance: [tokyo-a*, tokyo-b*]}
      rows: [instance, label]
      values:
        million yen: {take: best, scale: 1e-6, digits: 2}
        sites: {of: sites_open, take: best}
        hits: {of: hit, take: sum}
        generations to best: {of: best_generation, digits: 0, where: {hit: 1}}
  figures:
    - name: cost-by-count
      title: The joint problem, for each number of sites
      kind: curve
      where: {instance: tokyo-joint-by-count}
      x: open_count
    - name: convergence-a
      title: Exact against GA, extended group A
      kind: convergence
      where: {instance: tokyo-a-extended}
    - name: convergence-b
      title: Exact against GA, extended group B
      kind: convergence
      where: {instance: tokyo-b-extended, label: [exact, paper GA]}
published:
  table-2:
    values:
      - {open_count: null, combinations: 522753}
      - {open_count: 2, combinations: 90}
      - {open_count: 3, combinations: 765}
      - {open_count: 4, combinations: 3540}
      - {open_count: 5, combinations: 11250}
      - {open_count: 6, combinations: 26838}
      - {open_count: 7, combinations: 50232}
      - {open_count: 8, combinations: 75528}
      - {open_count: 9, combinations: 92367}
      - {open_count: 10, combinations: 92377}
      - {open_count: 11, combinations: 75582}
      - {open_count: 12, combinations: 50388}
      - {open_count: 13, combinations: 27132}
      - {open_count: 14, combinations: 11628}
      - {open_count: 15, combinations: 3876}
      - {open_count: 16, combinations: 969}
      - {open_count: 17, combinations: 171}
      - {open_count: 18, combinations: 19}
      - {open_count: 19, combinations: 1}
  table-3:
    stand_in: true
    values:
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.03, best million yen: 262.0692}
      - {population: 30, crossover_rate: 0.8, mutation_rate: 0.03, best million yen: 262.0692}
      - {population: 70, crossover_rate: 0.8, mutation_rate: 0.03, best million yen: 262.0692}
      - {population: 90, crossover_rate: 0.8, mutation_rate: 0.03, best million yen: 262.3069}
      - {population: 50, crossover_rate: 0.6, mutation_rate: 0.03, best million yen: 262.3069}
      - {population: 50, crossover_rate: 0.7, mutation_rate: 0.03, best million yen: 262.3069}
      - {population: 50, crossover_rate: 0.9, mutation_rate: 0.03, best million yen: 262.3069}
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.05, best million yen: 262.3069}
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.07, best million yen: 262.3069}
      - {population: 50, crossover_rate: 0.8, mutation_rate: 0.01, best million yen: 262.3441}
  table-4:
    stand_in: true
    values:
      - {instance: tokyo-a, label: exact, million yen: 442.98, sites: 6}
      - {instance: tokyo-b, label: exact, million yen: 265.53, sites: 7}
      - {instance: tokyo-a-extended, label: paper GA, million yen: 442.69, sites: 7, hits: 6, generations to best: 103}
      - {instance: tokyo-b-extended, label: paper GA, million yen: 262.07, sites: 8, hits: 7, generations to best: 77}
