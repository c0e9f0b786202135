name: kawanago
description: >-
  Kawanago's Tables 1 to 4, on a generated town of Ashikaga's size. The paper is Kawanago,
  "ゴミ・ステーションを巡回する収集車の経路問題" (routing collection trucks between refuse stations).
  Its map is not published. The town is also routed undivided, to show what the districts cost.
instances:
  - ashikaga-sukedo-north
  - ashikaga-sukedo-south
  - ashikaga-keno-north
  - ashikaga-keno-south
  - ashikaga-tomita
  - {source: ashikaga, label: undivided}
solvers:
  - {name: gap-2opt, time_limit: 30, quick: {time_limit: 6, only: ashikaga-*}}
  - savings
  - {name: ruin-recreate, time_limit: 10, quick: {time_limit: 1}}
seeds: 3
quick: {seeds: 1}
report:
  automatic: [pictures]
  claims:
    - {text: "The assignment method needs fewer trips than savings.", value: trips,
       where: {instance: ashikaga-*}, lower: {label: gap-2opt}, than: {label: savings}}
    - {text: "Savings drives fewer metres than the assignment method.",
       where: {instance: ashikaga-*}, lower: {label: savings}, than: {label: gap-2opt}}
  tables:
    - name: table-1
      title: "Table 1: stations and loads"
      rows: instance
      values: {stations: {of: served, take: max}, kg: {of: collected, take: max, digits: 2}}
    - name: tables-2-and-3
      title: "Tables 2 and 3: generalised assignment and 2-opt"
      note: Each trip's seed is a station drawn at random, as printed, and poor seeds make long trips.
      where: {label: gap-2opt}
      rows: instance
      values: {trips: {of: trips, digits: 1}, metres: {digits: 0}}
    - name: table-4
      title: "Table 4: savings"
      where: {label: savings}
      rows: instance
      values: {trips: trips, metres: objective}
    - name: districts
      title: What the districts cost, with the first seed
      note: Undivided, gap-2opt's assignment is cut short by its time limit, so its row overstates the cost.
      where: {seed: 1}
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
