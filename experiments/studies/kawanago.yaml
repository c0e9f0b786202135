name: kawanago
description: >-
  Kawanago's Tables 1 to 4, on a generated town of Ashikaga's size. The paper is Kawanago,
  "ゴミ・ステーションを巡回する収集車の経路問題" (routing collection trucks between refuse stations).
  Its map is not published, and it does not say how well its seed stations lay, so three ways to lay
  them are shown. The contractor's 800 km were driven in the real town, not in ours. The town is also routed undivided, to show what the districts cost.
instances:
  - ashikaga-sukedo-north
  - ashikaga-sukedo-south
  - ashikaga-keno-north
  - ashikaga-keno-south
  - ashikaga-tomita
  - {source: ashikaga, label: undivided}
solvers:
  - name: gap-2opt
    only: ashikaga-*
    params: {nodes: 1}
    grid: {seeding: [random, farthest, savings]}
    quick: {only: [ashikaga-keno-north, ashikaga-tomita]}
  - savings
  - {name: ruin-recreate, seeds: 1, params: {iterations: 1000000}, quick: {params: {iterations: 20000}}}
seeds: 5
quick: {seeds: 1}
report:
  automatic: []
  stand_in: true
  ledger:
    - {item: Figure 1, what: The area of each station, mark: stand-in, parts: figure-1, reason: The town is generated.}
    - {item: Figure 2, what: The road network, mark: stand-in, parts: figure-2, reason: The town is generated.}
    - {item: Table 1, what: Each district's stations and load, parts: table-1,
       reason: "The town was generated to these counts, so agreeing proves nothing."}
    - {item: Table 2, what: The trips of the assignment method, parts: tables-2-and-3, reason: The town is generated.}
    - {item: Table 3, what: Its metres, parts: tables-2-and-3, reason: The town is generated.}
    - {item: Table 4, what: The trips and metres of savings, parts: table-4, reason: The town is generated.}
    - {item: Section 4, what: "That the undivided town gives a trip from end to end", mark: not attempted,
       reason: Only savings and our search are run on the undivided town.}
  claims:
    - {text: "The assignment method needs fewer trips than savings.", value: trips, take: sum,
       where: {instance: ashikaga-*}, lower: {seeding: random}, than: {label: savings}}
    - {text: "Savings drives fewer metres than the assignment method, however its seed stations are laid.",
       take: sum, where: {instance: ashikaga-*}, each: seeding, lower: {label: savings}, than: {label: gap-2opt}}
    - {text: "The assignment method about halves the contractor's 800 km (taken as 320 to 480 km).",
       take: sum, where: {instance: ashikaga-*, seeding: random}, above: 320000, below: 480000}
    - {text: "So does savings.",
       take: sum, where: {instance: ashikaga-*, label: savings}, above: 320000, below: 480000}
  details:
    - {name: figure-1, title: "Figure 1: the area of each station", picture: catchments,
       where: {instance: undivided, label: savings}}
    - {name: figure-2, title: "Figure 2: the roads", picture: roads, where: {instance: undivided, label: savings}}
    - {name: routes, title: "Tomita by assignment, from random seed stations", picture: map,
       where: {instance: ashikaga-tomita, seeding: random}}
  tables:
    - name: table-1
      title: "Table 1: stations and loads"
      rows: instance
      values: {stations: {of: served, take: max}, kg: {of: collected, take: max, digits: 2}}
    - name: tables-2-and-3
      title: "Tables 2 and 3: generalised assignment and 2-opt"
      note: Each trip's seed is a station drawn at random, as printed. These are means over the seeds.
      where: {seeding: random}
      rows: instance
      values: {trips: {of: trips, digits: 1}, metres: {digits: 0}}
    - name: table-4
      title: "Table 4: savings"
      where: {label: savings}
      rows: instance
      values: {trips: trips, metres: objective}
    - name: seeding
      title: "The five districts together, by the way that seed stations are laid"
      where: {instance: ashikaga-*, label: [gap-2opt, savings]}
      rows: [label, seeding]
      values:
        trips: {of: trips, scale: 5, digits: 1}
        km: {scale: 0.005, digits: 1}
    - name: districts
      title: What the districts cost
      where: {label: [savings, ruin-recreate]}
      rows: label
      values:
        metres by district: {take: sum, where: {instance: ashikaga-*}}
        metres undivided: {where: {instance: undivided}}
        trips by district: {of: trips, take: sum, where: {instance: ashikaga-*}}
        trips undivided: {of: trips, where: {instance: undivided}}
published:
  table-1:
    stand_in: true
    values:
      - {instance: ashikaga-sukedo-north, stations: 194, kg: 9647.2}
      - {instance: ashikaga-sukedo-south, stations: 188, kg: 19065.92}
      - {instance: ashikaga-keno-north, stations: 106, kg: 13637.24}
      - {instance: ashikaga-keno-south, stations: 194, kg: 25894.94}
      - {instance: ashikaga-tomita, stations: 99, kg: 13296.34}
  tables-2-and-3:
    stand_in: true
    values:
      - {instance: ashikaga-sukedo-north, trips: 5, metres: 55963}
      - {instance: ashikaga-sukedo-south, trips: 10, metres: 83768}
      - {instance: ashikaga-keno-north, trips: 7, metres: 60616}
      - {instance: ashikaga-keno-south, trips: 14, metres: 138487}
      - {instance: ashikaga-tomita, trips: 7, metres: 91050}
  table-4:
    stand_in: true
    values:
      - {instance: ashikaga-sukedo-north, trips: 5, metres: 51237}
      - {instance: ashikaga-sukedo-south, trips: 11, metres: 84125}
      - {instance: ashikaga-keno-north, trips: 8, metres: 64557}
      - {instance: ashikaga-keno-south, trips: 14, metres: 130467}
      - {instance: ashikaga-tomita, trips: 8, metres: 89173}
