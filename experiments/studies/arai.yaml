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
  automatic: []
  stand_in: true
  ledger:
    - {item: Figure 1, what: The collection system, mark: not attempted, reason: A diagram.}
    - {item: Figure 2, what: The network model, mark: not attempted, reason: A diagram of the model.}
    - {item: Figure 3, what: Where the sites and plants are, mark: stand-in, parts: figure-3,
       reason: They stood only in this figure. Ours are drawn at random.}
    - {item: Table 1, what: The supplies, mark: input, reason: They are the instances' sources.}
    - {item: Figure 4, what: The optimal plans of groups A and B, mark: stand-in,
       parts: [figure-4a, figure-4b], reason: The sites are ours.}
    - {item: Table 2, what: The ways to open the sites, parts: table-2}
    - {item: Section 4, what: "That the joint problem, and 4 to 14 sites, could not be solved", mark: stand-in,
       parts: table-2, reason: "The sites are ours, and so is the solver; each status is in the table."}
    - {item: Figure 5, what: The GA's flow chart, mark: not attempted, reason: A diagram of the method.}
    - {item: Table 3, what: The GA's parameters, parts: [table-3], reason: The sites are ours.}
    - {item: Table 4, what: "The best plans, and their transport and management costs", parts: table-4,
       reason: The sites are ours.}
    - {item: Section 5, what: "The seeds that reach the best plan, and their generations",
       parts: generations, reason: The sites are ours.}
  claims:
    - {text: "With ten more sites, the GA finds a cheaper plan for group A than the optimum without them.",
       lower: {instance: tokyo-a-extended, label: paper GA}, than: {instance: tokyo-a, label: exact}}
    - {text: "So it does for group B.",
       lower: {instance: tokyo-b-extended, label: paper GA}, than: {instance: tokyo-b, label: exact}}
    - text: A population of 50, with rates of 0.8 and 0.03, does better than each other setting.
      where: {label: Table 3}
      each: [population, crossover_rate, mutation_rate]
      lower: {population: 50, crossover_rate: 0.8, mutation_rate: 0.03}
      than: [{population: [30, 70, 90]}, {crossover_rate: [0.6, 0.7, 0.9]}, {mutation_rate: [0.01, 0.05, 0.07]}]
  details:
    - {name: figure-3, title: "Figure 3: both groups' sites and plants, with the joint optimum", picture: map,
       where: {instance: tokyo-joint}}
    - {name: figure-4a, title: "Figure 4(a): group A", picture: map, where: {instance: tokyo-a, label: exact}}
    - {name: figure-4b, title: "Figure 4(b): group B", picture: map, where: {instance: tokyo-b, label: exact}}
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
      note: The paper prints fitness, which is 600 less the cost shown here. The best is that of all the seeds, and hits counts those at the optimum.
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
        transport: {of: transport_cost, take: best, scale: 1e-6, digits: 2}
        management: {of: opening_cost, take: best, scale: 1e-6, digits: 2}
    - name: generations
      title: The seeds that reach the optimum, and the generations that they take
      where: {label: paper GA}
      rows: instance
      values:
        seeds: {of: hit, take: sum}
        mean generations: {of: best_generation, digits: 0, where: {hit: 1}}
        most generations: {of: best_generation, take: max, where: {hit: 1}}
  figures:
    - name: cost-by-count
      title: The joint problem, for each number of sites
      kind: curve
      where: {instance: tokyo-joint-by-count}
      x: open_count
      value: {scale: 1e-6}
      axes: [open sites, total cost (million yen)]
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
      - {instance: tokyo-a, label: exact, million yen: 442.98, sites: 6, transport: 412.98, management: 30}
      - {instance: tokyo-b, label: exact, million yen: 265.53, sites: 7, transport: 230.53, management: 35}
      - {instance: tokyo-a-extended, label: paper GA, million yen: 442.69, sites: 7, transport: 407.69, management: 35}
      - {instance: tokyo-b-extended, label: paper GA, million yen: 262.07, sites: 8, transport: 222.07, management: 40}
  generations:
    stand_in: true
    values:
      - {instance: tokyo-a-extended, seeds: 6, mean generations: 103, most generations: 134}
      - {instance: tokyo-b-extended, seeds: 7, mean generations: 77, most generations: 162}
