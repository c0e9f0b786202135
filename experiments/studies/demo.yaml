name: demo
description: >-
  One Pyomo model of where to open incinerators and landfills. First HiGHS and two GAs solve it at
  three sizes. Then its prices and amounts are varied, to see which of them matters and where the
  best plan changes. The GAs stop after a set number of steps, so every run of the demo finds the same.
instances:
  - source: &siting
      problem: custom
      model: waste_siting.py:siting
      note: The districts and sites are drawn at random, and the prices are stand-ins.
    label: siting
    grid: {districts: [24, 48, 72]}
    quick: {grid: {districts: [12, 24]}}
  - source: *siting
    label: the region
    sensitivity:
      vary: {landfill_tax: {from: 20, to: 60}, power_price: 30%, haul_rate: 30%, waste_per_person: 10%}
    break_even: {landfill_tax: {from: 0, to: 120}}
solvers:
  - exact
  - {name: sga, only: siting, params: {generations: 30}}
  - {name: memetic, only: siting, params: {iterations: 10}}
seeds: 3
report: {automatic: [comparison]}
