problem: routing
depot: {x: 0, y: 0}   # km
speed: 60             # km/h, so that a km takes a minute
trucks: 1
capacity: 1000
starts: 7:00
stops:
  - {id: market, x: 6, y: 8, demand: 300, opens: 7:00, closes: 7:15}
  - {id: school, x: -6, y: 8, demand: 200, opens: 7:20, closes: 7:30}
  - {id: hotel, x: 6, y: 0, demand: 250, opens: 7:30, closes: 9:00}
  - {id: bakery, x: -6, y: 0, demand: 150, opens: 8:00, closes: 9:00}
