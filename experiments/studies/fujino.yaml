name: fujino
description: >-
  Fujino's tables and figures, with the proved optimum beside the GA's result. The paper is Fujino,
  "Refuse collection and transportation plan by genetic algorithm". The demands of four stops stood
  only in a figure: the printed trips fix two sums, and the split is ours. The paper's translocation
  has two readings, stretches and window, and both are shown. RUN1, 3 and 5 do not use it.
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
  - name: printed.py
    label: printed
    only: fujino-1800
    params:
      solution:
        trips: [[7, 6], [27, 18], [22, 26], [9, 8], [23, 24, 25], [13, 14, 20], [11, 5, 10],
                [16, 15, 17], [30, 29], [4, 3], [12, 1, 2], [28, 19, 21]]
  - name: printed.py
    label: printed
    only: fujino-2200
    params:
      solution:
        trips: [[19, 13, 15, 17], [4, 5, 11], [12, 6, 18], [16, 10, 9], [30, 25, 24], [28, 27, 29],
                [20, 21, 22], [3, 2, 1], [7, 8, 14], [23, 26]]
  - name: printed.py
    label: Table 2
    only: fujino-2000
    params:
      solution:
        trips: [[3, 4], [11, 10, 9], [24, 29], [1, 2, 5], [6, 7], [8, 12, 13], [14, 15, 16],
                [17, 18, 22], [23, 25, 26], [27, 28], [30], [19, 20, 21]]
  - {name: printed.py, label: printed, only: share-1800,
     params: {solution: {trucks: [[3, 4, 5], [2, 6, 9], [11, 12], [1, 8], [7, 10]]}}}
  - {name: printed.py, label: printed, only: share-2200,
     params: {solution: {trucks: [[7, 5, 9], [1, 2, 10], [6, 8], [3, 4]]}}}
  - {name: sga, label: RUN7, only: fujino-1800, params: {generations: 300},
     grid: &readings {translocation: [stretches, window]}}
  - {name: sga, label: RUN7, only: fujino-2200, params: {generations: 300, mutation_rate: 0.05},
     grid: *readings}
  - {name: sga, label: RUN7, only: share-2200, grid: *readings}
  - {name: sga, label: RUN2, only: fujino-1800, params: {generations: 300, run: 2}, grid: *readings}
  - name: sga
    label: each RUN
    only: fujino-1800
    cases: &runs
      - {run: 1}
      - {run: 2, translocation: stretches}
      - {run: 2, translocation: window}
      - {run: 3}
      - {run: 4, translocation: stretches}
      - {run: 4, translocation: window}
      - {run: 5}
      - {run: 6, translocation: stretches}
      - {run: 6, translocation: window}
      - {run: 7, translocation: stretches}
      - {run: 7, translocation: window}
    grid: {crossover_rate: [0.5, 0.8]}
    quick: {params: {generations: 20}}
  - name: sga
    label: Table 7
    only: share-1800
    seeds: 11
    cases: *runs
    grid:
      crossover_rate: {from: 0.4, to: 0.8, step: 0.1}
      mutation_rate: [0.05, 0.1, 0.2, 0.3]
    quick: {seeds: 1, params: {generations: 30}}
seeds: 10
quick: {seeds: 1}
report:
  automatic: []
  ledger:
    - {item: Figure 1, what: "The stops, their demands and the roads", mark: input, parts: figure-1,
       reason: "The roads are inferred from Table 1. The tables fix 26 demands; stops 1 and 2, and 15 and 17, are our split of two known sums."}
    - {item: Figure 2, what: The GA's flow chart, mark: not attempted, reason: A diagram of the method.}
    - {item: Table 1, what: Shortest times, mark: input, parts: table-1,
       reason: "Our roads were made from it, so giving it back proves nothing."}
    - {item: Table 2, what: An order of stops cut into trips, parts: table-2,
       reason: The legs printed for its last two trips are not those of Table 1.}
    - {item: Table 3, what: The operators of each RUN, mark: input, reason: It is the parameter `run`.}
    - {item: Table 4, what: The trips at 1800 kg, parts: table-4, reason: The printed plan is checked.}
    - {item: Table 5, what: The trips at 2200 kg, parts: table-5, reason: The printed plan is checked.}
    - {item: Tables 4 and 5, what: That RUN7 finds those plans, parts: tables-4-and-5,
       reason: "Neither reading reaches them. 2071 is optimal, and 1772 is not."}
    - {item: Figure 3, what: RUN2 and RUN7 by generation, parts: [figure-3, settles-sooner, settles-at-80]}
    - {item: Figure 4, what: RUN7 by generation at 2200 kg, parts: [figure-4, tables-4-and-5],
       reason: It is judged by where the runs end.}
    - {item: Figure 5, what: Each RUN at a rate of 0.5, parts: [figure-5, best-stretches, best-window, low-rate]}
    - {item: Figure 6, what: Each RUN at a rate of 0.8, parts: [figure-6, high-rate]}
    - {item: Section 4, what: The number of trucks, parts: trucks,
       reason: "The paper divides by 7.5 hours, which it miswrites as 420 minutes; 1772 / 450 is 3.9."}
    - {item: Section 4, what: "138,600 and 6,300 ways to share the trips", parts: ways}
    - {item: Table 6, what: The trips shared among trucks, parts: table-6}
    - {item: Table 7, what: Each RUN's best sharing, parts: [table-7, table-7-counts],
       reason: The GA is random.}
  claims:
    - {name: best-stretches, text: "RUN7 finds shorter routes than each other RUN (read as stretches).",
       where: {label: each RUN, translocation: [stretches, null]}, each: [param.run, crossover_rate],
       lower: {param.run: 7, crossover_rate: 0.5}, than: {param.run: {to: 6}}}
    - {name: best-window, text: "RUN7 finds shorter routes than each other RUN (read as a window).",
       where: {label: each RUN, translocation: [window, null]}, each: [param.run, crossover_rate],
       lower: {param.run: 7, crossover_rate: 0.5}, than: {param.run: {to: 6}}}
    - {name: low-rate, text: "RUN7 does better at a translocation rate of 0.5 than of 0.8.",
       where: {label: each RUN, param.run: 7}, each: translocation,
       lower: {crossover_rate: 0.5}, than: {crossover_rate: 0.8}}
    - {name: high-rate, text: "RUN2 and RUN4 do better at a crossover rate of 0.8 than of 0.5.",
       where: {label: each RUN, param.run: [2, 4]}, each: [param.run, translocation],
       lower: {crossover_rate: 0.8}, than: {crossover_rate: 0.5}}
    - {name: settles-sooner, text: "RUN2 stops improving sooner than RUN7.", value: best_generation,
       where: {instance: fujino-1800}, each: translocation, lower: {label: RUN2}, than: {label: RUN7}}
    - {name: settles-at-80, text: "RUN2 stops improving at about generation 80 (taken as 60 to 100).",
       value: best_generation, where: {label: RUN2}, each: translocation, above: 60, below: 100}
    - {text: "RUN7 shares the trips more evenly than RUN1, 2, 5 and 6 (read as stretches).",
       where: {label: Table 7, translocation: [stretches, null]}, each: param.run,
       lower: {param.run: 7}, than: {param.run: [1, 2, 5, 6]}}
    - {text: "RUN7 shares the trips more evenly than RUN1, 2, 5 and 6 (read as a window).",
       where: {label: Table 7, translocation: [window, null]}, each: param.run,
       lower: {param.run: 7}, than: {param.run: [1, 2, 5, 6]}}
  details:
    - {name: figure-1, title: "Figure 1: the stops and roads, laid out from the times", picture: roads,
       where: {instance: fujino-1800, label: exact}}
    - {name: table-1, title: "Table 1: shortest times in minutes, an input", table: costs,
       where: {instance: fujino-1800, label: exact}}
    - {name: table-2, title: "Table 2: an order of stops, cut into trips at 2000 kg", table: trips,
       note: The paper leaves out trips 4 to 11; ours there only complete the plan., where: {label: Table 2}}
    - {name: table-4, title: "Table 4: the printed trips at 1800 kg, checked", table: trips,
       where: {instance: fujino-1800, label: printed}}
    - {name: table-4-ga, title: Our RUN7's best trips at 1800 kg, table: trips,
       where: {instance: fujino-1800, label: RUN7}}
    - {name: table-5, title: "Table 5: the printed trips at 2200 kg, checked", table: trips,
       where: {instance: fujino-2200, label: printed}}
    - {name: table-5-ga, title: Our RUN7's best trips at 2200 kg, table: trips,
       where: {instance: fujino-2200, label: RUN7}}
    - {name: table-5-optimum, title: The proved optimum at 2200 kg, table: trips,
       where: {instance: fujino-2200, label: exact}}
  tables:
    - name: tables-4-and-5
      title: "Tables 4 and 5: total minutes, with RUN7's best and mean over its seeds"
      where: {instance: [fujino-1800, fujino-2200], label: [exact, printed, RUN7]}
      rows: instance
      values:
        optimum: {take: best, where: {label: exact}}
        printed plan: {take: best, where: {label: printed}}
        stretches: {take: best, where: {translocation: stretches}}
        window: {take: best, where: {translocation: window}}
        "mean, stretches": {where: {translocation: stretches}, digits: 0}
        "mean, window": {where: {translocation: window}, digits: 0}
    - name: trucks
      title: The trucks that the printed plans need, in days of 450 minutes
      where: {instance: fujino-*, label: printed}
      rows: instance
      values:
        days: {scale: 0.00222222222222, digits: 1}
        trucks: {scale: 0.00222222222222, up: true}
    - name: ways
      title: The ways to share the trips
      where: {instance: share-*, label: exact}
      rows: instance
      values: {ways: combinations}
    - name: table-6
      title: "Table 6: trips shared among trucks, as squared deviation"
      where: {instance: [share-*, free-*]}
      rows: instance
      values:
        optimum: {take: best, digits: 1, where: {label: exact}}
        printed sharing: {take: best, digits: 1, where: {label: printed}}
        GA best: {take: best, digits: 1, where: {solver: sga}}
        longest day: {of: longest_day, take: best, where: {label: printed}}
        shortest day: {of: shortest_day, take: best, where: {label: printed}}
    - name: table-7-counts
      title: "Table 7: each RUN's cells at the optimum, of 20"
      where: {label: Table 7}
      rows: [param.run, translocation]
      values: {cells: {of: hit, take: sum, best_per: [crossover_rate, mutation_rate]}}
    - name: table-7
      title: "Table 7: the best of 11 seeds, by RUN and rates (a column for each mutation rate)"
      where: {label: Table 7}
      rows: [param.run, translocation, crossover_rate]
      values:
        "0.05": {take: best, digits: 1, where: {mutation_rate: 0.05}}
        "0.1": {take: best, digits: 1, where: {mutation_rate: 0.1}}
        "0.2": {take: best, digits: 1, where: {mutation_rate: 0.2}}
        "0.3": {take: best, digits: 1, where: {mutation_rate: 0.3}}
  figures:
    - {name: figure-3, title: "Figure 3: RUN2 and RUN7 at 1800 kg", kind: convergence, x: generations,
       where: {instance: fujino-1800, label: [RUN2, RUN7]}, by: [label, translocation],
       axes: &course [generation, "collection time (min), median of seeds"]}
    - {name: figure-4, title: "Figure 4: RUN7 at 2200 kg", kind: convergence, x: generations,
       where: {instance: fujino-2200, label: RUN7}, by: [label, translocation], axes: *course}
    - {name: figure-5, title: "Figure 5: each RUN's best at a rate of 0.5", kind: curve, joined: false,
       where: {label: each RUN, crossover_rate: 0.5}, x: param.run, by: [solver, translocation],
       value: {take: best}, axes: &best [RUN, least collection time (min)]}
    - {name: figure-6, title: "Figure 6: each RUN's best at a rate of 0.8", kind: curve, joined: false,
       where: {label: each RUN, crossover_rate: 0.8}, x: param.run, by: [solver, translocation],
       value: {take: best}, axes: *best}
published:
  table-2:
    values:
      - {trip: trip 1, collected: 1800, time (min): 220}
      - {trip: trip 2, collected: 2000, time (min): 199}
      - {trip: trip 3, collected: 1600, time (min): 142}
      - {trip: trip 12, collected: 1900, time (min): 121}
  table-4:
    values:
      - {trip: trip 1, collected: 1800, time (min): 253}
      - {trip: trip 2, collected: 1400, time (min): 175}
      - {trip: trip 3, collected: 1600, time (min): 86}
      - {trip: trip 4, collected: 1700, time (min): 206}
      - {trip: trip 5, collected: 1700, time (min): 116}
      - {trip: trip 6, collected: 1700, time (min): 176}
      - {trip: trip 7, collected: 1700, time (min): 192}
      - {trip: trip 8, collected: 1800, time (min): 155}
      - {trip: trip 9, collected: 1800, time (min): 72}
      - {trip: trip 10, collected: 1800, time (min): 220}
      - {trip: trip 11, collected: 1800, time (min): 280}
      - {trip: trip 12, collected: 1700, time (min): 140}
  table-5:
    values:
      - {trip: trip 1, collected: 2200, time (min): 184}
      - {trip: trip 2, collected: 2000, time (min): 197}
      - {trip: trip 3, collected: 2100, time (min): 251}
      - {trip: trip 4, collected: 2100, time (min): 197}
      - {trip: trip 5, collected: 2100, time (min): 106}
      - {trip: trip 6, collected: 2100, time (min): 143}
      - {trip: trip 7, collected: 2100, time (min): 131}
      - {trip: trip 8, collected: 2200, time (min): 289}
      - {trip: trip 9, collected: 2200, time (min): 216}
      - {trip: trip 10, collected: 1400, time (min): 58}
  tables-4-and-5:
    reason: The GA is random, and ours falls short of the printed plans under either reading.
    values:
      - {instance: fujino-1800, printed plan: 2071, stretches: 2071, window: 2071}
      - {instance: fujino-2200, printed plan: 1772, stretches: 1772, window: 1772}
  trucks:
    values:
      - {instance: fujino-1800, days: 4.6, trucks: 5}
      - {instance: fujino-2200, days: 3.8, trucks: 4}
  ways:
    values: [{instance: share-1800, ways: 138600}, {instance: share-2200, ways: 6300}]
  table-6:
    reason: The paper prints 192.8 as 192; its decimal is put back here.
    values:
      - {instance: share-1800, optimum: 192.8, GA best: 192.8, longest day: 423, shortest day: 408}
      - {instance: share-2200, optimum: 262, GA best: 262, longest day: 453, shortest day: 432}
  table-7-counts:
    reason: The paper did not run RUN3 and RUN4 here.
    values:
      - {param.run: 1, cells: 5}
      - {param.run: 2, cells: 6}
      - {param.run: 5, cells: 11}
      - {param.run: 6, cells: 10}
      - {param.run: 7, cells: 17}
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
