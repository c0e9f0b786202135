description: Which of three inputs matters, and at which setup costs the plan changes.
instances:
  - source: model.py
    sensitivity:
      vary: {setup_cost: 30%, holding_cost: 30%, capacity: {from: 100, to: 200}}
    break_even: {setup_cost: {from: 0, to: 400}}
solvers: [exact]
