name: exact-vs-ga
description: >-
  Where a GA overtakes the exact solver at equal time: on four kinds of model as they grow, and on
  ten problems as a textbook states them. The data are drawn at random. Gaps are to the proved
  optimum, or else to the best of all the runs. The two quadratic models have only the GAs, since
  the exact solver would need the scip extra. On the first four kinds, sga repairs its children.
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
  - source: {problem: custom, model: "textbook_models.py:job_shop"}
    label: job shop
    grid: {size: [6, 15]}
    quick: {grid: {size: [6]}}
  - source: {problem: custom, model: "textbook_models.py:flow_shop"}
    label: flow shop
    grid: {size: [10, 40]}
    quick: {grid: {size: [10]}}
  - source: {problem: custom, model: "textbook_models.py:tsp"}
    label: travelling salesman
    grid: {size: [20, 100]}
    quick: {grid: {size: [20]}}
  - source: {problem: custom, model: "textbook_models.py:cvrp"}
    label: vehicle routing
    grid: {size: [12, 60]}
    quick: {grid: {size: [12]}}
  - source: {problem: custom, model: "textbook_models.py:colouring"}
    label: colouring
    grid: {size: [30, 100]}
    quick: {grid: {size: [30]}}
  - source: {problem: custom, model: "textbook_models.py:bin_packing"}
    label: bin packing
    grid: {size: [30, 150]}
    quick: {grid: {size: [30]}}
  - source: {problem: custom, model: "textbook_models.py:project"}
    label: project scheduling
    grid: {size: [12, 50]}
    quick: {grid: {size: [12]}}
  - source: {problem: custom, model: "textbook_models.py:p_median"}
    label: p-median
    grid: {size: [30, 100]}
    quick: {grid: {size: [30]}}
  - source: {problem: custom, model: "textbook_models.py:qap"}
    label: quadratic assignment
    grid: {size: [10, 20]}
    quick: {grid: {size: [10]}}
  - source: {problem: custom, model: "textbook_models.py:max_cut"}
    label: maximum cut
    grid: {size: [100, 1000]}
    quick: {grid: {size: [100]}}
solvers:
  - name: exact
    only: [knapsack, covering, lot sizing, sequencing, job shop, flow shop, travelling salesman,
           vehicle routing, colouring, bin packing, project scheduling, p-median]
  - memetic
  - name: sga
    params: {repair: true, generations: unlimited}
    only: [knapsack, covering, lot sizing, sequencing]
  - name: sga
    params: {generations: unlimited}
    only: [job shop, flow shop, travelling salesman, vehicle routing, colouring, bin packing,
           project scheduling, p-median, quadratic assignment, maximum cut]
seeds: 5
time_limit: 5
quick: {seeds: 1, time_limit: 0.5}
report:
  automatic: [comparison, pictures]
  tables:
    - name: gaps
      title: The mean gap, in per cent, and the seconds that HiGHS took
      rows: [instance, size]
      values:
        exact: {of: gap, digits: 2, where: {label: exact}}
        memetic: {of: gap, digits: 2, where: {label: memetic}}
        sga: {of: gap, digits: 2, where: {label: sga}}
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
       value: seconds, where: {size: 1}, lower: {label: exact}, than: {label: sga}}
    - {text: "On the large models, memetic is ahead of the exact solver at equal time.",
       value: gap, where: {size: [8, 16]}, lower: {label: memetic}, than: {label: exact}}
    - {text: "On the sequencing models of the textbook, memetic is ahead of the exact solver.",
       value: gap, where: {instance: [job shop, flow shop, travelling salesman, vehicle routing, project scheduling]},
       lower: {label: memetic}, than: {label: exact}}
