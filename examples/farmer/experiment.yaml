description: A two-stage stochastic programme, with the values of the solution and of information.
instances:
  - source: model.py
    with:
      uncertain:
        first_stage: [acres]
        scenarios:
          - {name: good, harvest: 120%}
          - {name: fair}
          - {name: poor, harvest: 80%}
solvers: [exact]
