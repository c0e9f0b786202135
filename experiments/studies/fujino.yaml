name: fujino
description: >-
  Fujino's tables and figures, with the proved optimum beside the GA's result. The paper is Fujino,
  "Refuse collection and transportation plan by genetic algorithm". The demands of four stops stood
  only in a figure; the printed trips fix their sums, which are split evenly here.
instances:
  - {source: fujino, label: fujino-1800}
  - {source: fujino, label: fujino-2000, with: {capacity: 2000}}
  - {source: fujino, label: fujino-2200, with: {capacity: 2200}}
  - {source: fujino-trips-1800, label: share-1800, with: {sizes: [3, 3, 2, 2, 2]}}
  - {source: fujino-trips-2200, label: share-2200, with: {sizes: [3, 3, 2, 2]}}
  - {source: fujino-trips-1800, label: free-1800}
  - {source: fujino-trips-2200, label: free-2200}
solvers:
  - exact
  - {name: sga, label: paper GA, only: [fujino-1800, share-2200]}
  - {name: sga, label: paper GA, only: fujino-2200, params: {mutation_rate: 0.05}}
  - name: sga
    label: 300 generations
    only: fujino-1800
    params: {generations: 300}
    grid: {run: [2, 7]}
  - name: sga
    label: each RUN
    only: fujino-1800
    grid: {run: {from: 1, to: 7}, crossover_rate: [0.5, 0.8]}
    quick: {params: {generations: 30}}
  - name: sga
    label: Table 7
    only: share-1800
    seeds: 11
    grid:
      run: [1, 2, 5, 6, 7]
      crossover_rate: {from: 0.4, to: 0.8, step: 0.1}
      mutation_rate: [0.05, 0.1, 0.2, 0.3]
    quick: {seeds: 1, params: {generations: 50}}
seeds: 10
quick: {seeds: 1}
report:
  automatic: [pictures]
  claims:
    - {text: "RUN7, with two mutations and no crossover, finds the shortest routes.",
       where: {label: each RUN, crossover_rate: 0.5}, lower: {param.run: 7}, than: {param.run: {to: 6}}}
    - {text: "RUN7 shares the trips most evenly, too.",
       where: {label: Table 7}, lower: {param.run: 7}, than: {param.run: {to: 6}}}
  details:
    - {name: table-1, title: "Table 1: shortest times in minutes, from the road graph", table: costs,
       where: {instance: fujino-1800, label: exact}}
    - {name: table-4, title: "Table 4: the GA's best trips at 1800 kg", table: trips,
       where: {instance: fujino-1800, label: paper GA}}
    - {name: table-4-optimum, title: The proved optimum at 1800 kg, table: trips,
       where: {instance: fujino-1800, label: exact}}
    - {name: table-5, title: "Table 5: the GA's best trips at 2200 kg", table: trips,
       where: {instance: fujino-2200, label: paper GA}}
    - {name: table-5-optimum, title: The proved optimum at 2200 kg, table: trips,
       where: {instance: fujino-2200, label: exact}}
  tables:
    - name: tables-4-and-5
      title: "Tables 4 and 5: total minutes"
      where: {instance: fujino-*, label: [exact, paper GA]}
      rows: instance
      values:
        optimum: {take: best, where: {label: exact}}
        GA best: {take: best, where: {label: paper GA}}
        GA mean: {where: {label: paper GA}}
        GA trips: {of: trips, take: best, where: {label: paper GA}}
    - name: table-6
      title: "Table 6: trips shared among trucks, as squared deviation"
      where: {instance: [share-*, free-*]}
      rows: instance
      values:
        optimum: {take: best, digits: 1, where: {label: exact}}
        GA best: {take: best, digits: 1, where: {solver: sga}}
        longest day: {of: longest_day, take: best}
    - name: table-7
      title: "Table 7: the best of 11 seeds, by RUN and rates (a column for each mutation rate)"
      where: {label: Table 7}
      rows: [param.run, crossover_rate]
      values:
        "0.05": {take: best, digits: 1, where: {mutation_rate: 0.05}}
        "0.1": {take: best, digits: 1, where: {mutation_rate: 0.1}}
        "0.2": {take: best, digits: 1, where: {mutation_rate: 0.2}}
        "0.3": {take: best, digits: 1, where: {mutation_rate: 0.3}}
  figures:
    - {name: figure-3, title: "Figure 3: RUN2 and RUN7 at 1800 kg", kind: convergence, x: evaluations,
       where: {label: 300 generations}, by: [solver, param.run]}
    - {name: figure-4, title: "Figure 4: RUN7 at 2200 kg", kind: convergence, x: evaluations,
       where: {instance: fujino-2200, label: paper GA}}
    - {name: figure-5, title: "Figure 5: each RUN at crossover 0.5, in % above the optimum",
       kind: bars, x: param.run,
       where: {label: each RUN, crossover_rate: 0.5}, value: {of: gap, take: best}}
    - {name: figure-6, title: "Figure 6: each RUN at crossover 0.8, in % above the optimum",
       kind: bars, x: param.run,
       where: {label: each RUN, crossover_rate: 0.8}, value: {of: gap, take: best}}
published:
  tables-4-and-5:
    reason: The GA is random, and ours falls short of the printed plans. The printed 2071 is optimal; 1772 is not.
    values:
      - {instance: fujino-1800, GA best: 2071, GA trips: 12}
      - {instance: fujino-2200, GA best: 1772, GA trips: 10}
  table-6:
    reason: The paper prints 192.8 as 192.
    values:
      - {instance: share-1800, optimum: 192, GA best: 192, longest day: 423}
      - {instance: share-2200, optimum: 262, GA best: 262, longest day: 453}
  table-7:
    reason: The GA is random. The paper cuts off the decimal, which is always .8 and is put back here.
    values:
      - {param.run: 1, crossover_rate: 0.4, "0.05": 548.8, "0.1": 548.8, "0.2": 192.8, "0.3": 532.8}
      - {param.run: 1, crossover_rate: 0.5, "0.05": 1390.8, "0.1": 548.8, "0.2": 192.8, "0.3": 532.8}
      - {param.run: 1, crossover_rate: 0.6, "0.05": 800.8, "0.1": 548.8, "0.2": 532.8, "0.3": 192.8}
      - {param.run: 1, crossover_rate: 0.7, "0.05": 1360.8, "0.1": 772.8, "0.2": 532.8, "0.3": 192.8}
      - {param.run: 1, crossover_rate: 0.8, "0.05": 772.8, "0.1": 548.8, "0.2": 548.8, "0.3": 192.8}
      - {param.run: 2, crossover_rate: 0.4, "0.05": 772.8, "0.1": 548.8, "0.2": 578.8, "0.3": 392.8}
      - {param.run: 2, crossover_rate: 0.5, "0.05": 1108.8, "0.1": 768.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 2, crossover_rate: 0.6, "0.05": 800.8, "0.1": 192.8, "0.2": 472.8, "0.3": 444.8}
      - {param.run: 2, crossover_rate: 0.7, "0.05": 556.8, "0.1": 472.8, "0.2": 192.8, "0.3": 532.8}
      - {param.run: 2, crossover_rate: 0.8, "0.05": 548.8, "0.1": 192.8, "0.2": 192.8, "0.3": 532.8}
      - {param.run: 5, crossover_rate: 0.4, "0.05": 768.8, "0.1": 548.8, "0.2": 548.8, "0.3": 192.8}
      - {param.run: 5, crossover_rate: 0.5, "0.05": 392.8, "0.1": 548.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 5, crossover_rate: 0.6, "0.05": 548.8, "0.1": 600.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 5, crossover_rate: 0.7, "0.05": 600.8, "0.1": 192.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 5, crossover_rate: 0.8, "0.05": 772.8, "0.1": 192.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 6, crossover_rate: 0.4, "0.05": 548.8, "0.1": 572.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 6, crossover_rate: 0.5, "0.05": 600.8, "0.1": 548.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 6, crossover_rate: 0.6, "0.05": 600.8, "0.1": 600.8, "0.2": 548.8, "0.3": 192.8}
      - {param.run: 6, crossover_rate: 0.7, "0.05": 548.8, "0.1": 192.8, "0.2": 192.8, "0.3": 392.8}
      - {param.run: 6, crossover_rate: 0.8, "0.05": 192.8, "0.1": 392.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 7, crossover_rate: 0.4, "0.05": 192.8, "0.1": 532.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 7, crossover_rate: 0.5, "0.05": 548.8, "0.1": 548.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 7, crossover_rate: 0.6, "0.05": 192.8, "0.1": 192.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 7, crossover_rate: 0.7, "0.05": 192.8, "0.1": 192.8, "0.2": 192.8, "0.3": 192.8}
      - {param.run: 7, crossover_rate: 0.8, "0.05": 192.8, "0.1": 192.8, "0.2": 192.8, "0.3": 192.8}
