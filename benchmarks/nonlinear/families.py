"""Generated mixed-integer nonlinear models, of kinds that the ten public ones do not cover.

The formulations are the literature's. The data are drawn at random, and are stand-in data.
"""

import itertools
import math
import random

import pyomo.environ as pyo

Model = pyo.ConcreteModel
POSITIVE = pyo.NonNegativeReals


def _model(seed: int) -> tuple[Model, random.Random]:
    m = Model()
    m.rows = pyo.ConstraintList()
    return m, random.Random(seed)


def _places(draw: random.Random, count: int) -> list[tuple[float, float]]:
    return [(draw.uniform(0, 100), draw.uniform(0, 100)) for _ in range(count)]


def economies_of_scale(sources: int = 60, plants: int = 20, seed: int = 1) -> Model:
    """Site plants whose cost is concave in their throughput, by the six-tenths rule."""
    m, draw = _model(seed)
    homes, sites = _places(draw, sources), _places(draw, plants)
    supply = [draw.uniform(10, 100) for _ in homes]
    capacity = 0.25 * sum(supply)
    m.open = pyo.Var(range(plants), domain=pyo.Binary)
    m.flow = pyo.Var(range(sources), range(plants), domain=POSITIVE)
    m.throughput = pyo.Var(range(plants), bounds=(0, capacity))
    for i in range(sources):
        m.rows.add(sum(m.flow[i, :]) == supply[i])
    for j in range(plants):
        m.rows.add(sum(m.flow[:, j]) == m.throughput[j])
        m.rows.add(m.throughput[j] <= capacity * m.open[j])
    haulage = sum(math.dist(homes[i], sites[j]) * m.flow[i, j] for i, j in m.flow)
    building = sum(
        1500 * m.open[j] + draw.uniform(200, 400) * m.throughput[j] ** 0.6 for j in m.throughput
    )
    m.cost = pyo.Objective(expr=haulage + building)
    return m


def congested_network(nodes: int = 14, commodities: int = 8, seed: int = 1) -> Model:
    """Build links for several flows, with a queueing delay on each link."""
    m, draw = _model(seed)
    places = _places(draw, nodes)
    links = [(i, j) for i in range(nodes) for j in range(nodes) if i != j]
    links = sorted(links, key=lambda link: math.dist(*(places[end] for end in link)))[: 6 * nodes]
    links = sorted({*links, *((i, (i + 1) % nodes) for i in range(nodes))})
    m.built = pyo.Var(links, domain=pyo.Binary)
    m.flow = pyo.Var(links, range(commodities), domain=POSITIVE)
    m.traffic = pyo.Var(links, bounds=(0, 29))
    for k in range(commodities):
        (source, sink), amount = draw.sample(range(nodes), 2), draw.uniform(5, 15)
        for n in range(nodes):
            balance = amount * ((n == source) - (n == sink))
            m.rows.add(sum(m.flow[n, :, k]) - sum(m.flow[:, n, k]) == balance)
    for i, j in links:
        m.rows.add(m.traffic[i, j] == sum(m.flow[i, j, :]))
        m.rows.add(m.traffic[i, j] <= 29 * m.built[i, j])
    building = sum(math.dist(places[i], places[j]) * m.built[i, j] for i, j in links)
    m.cost = pyo.Objective(expr=building + sum(20 * x / (30 - x) for x in m.traffic.values()))
    return m


def unit_commitment(units: int = 25, hours: int = 24, seed: int = 1) -> Model:
    """Switch generators with quadratic fuel costs, start-up costs and ramping limits."""
    m, draw = _model(seed)
    most = [draw.uniform(50, 400) for _ in range(units)]
    m.on, m.start = (pyo.Var(range(units), range(hours), domain=pyo.Binary) for _ in range(2))
    m.power = pyo.Var(range(units), range(hours), domain=POSITIVE)
    cost = 0
    for u in range(units):
        fixed, linear, square = draw.uniform(200, 900), draw.uniform(15, 28), draw.uniform(1, 8)
        for t in range(hours):
            power, before = m.power[u, t], (t - 1) % hours
            m.rows.add(power <= most[u] * m.on[u, t])
            m.rows.add(power >= 0.3 * most[u] * m.on[u, t])
            m.rows.add(m.start[u, t] >= m.on[u, t] - m.on[u, before])
            m.rows.add(sum(m.start[u, (t - k) % hours] for k in range(3)) <= m.on[u, t])
            m.rows.add((-0.5 * most[u], power - m.power[u, before], 0.5 * most[u]))
            cost += fixed * (m.on[u, t] + 3 * m.start[u, t]) + linear * power
            cost += square / most[u] * power**2
    for t in range(hours):
        m.rows.add(sum(m.power[:, t]) == sum(most) * (0.55 + 0.3 * math.sin(math.tau * t / hours)))
    m.cost = pyo.Objective(expr=cost)
    return m


def batch_plant(products: int = 10, stages: int = 10, seed: int = 1) -> Model:
    """Size a multiproduct batch plant, in the logarithmic variables of Kocis and Grossmann."""
    m, draw = _model(seed)
    m.volume = pyo.Var(range(stages), bounds=(math.log(300), math.log(3500)))
    m.units = pyo.Var(range(stages), bounds=(0, math.log(6)))
    m.has = pyo.Var(range(stages), range(1, 7), domain=pyo.Binary)
    m.batch, m.cycle = (pyo.Var(range(products), bounds=(-1, 8)) for _ in range(2))
    for j in range(stages):
        m.rows.add(sum(m.has[j, :]) == 1)
        m.rows.add(m.units[j] == sum(math.log(k) * m.has[j, k] for k in range(1, 7)))
        for i in range(products):
            m.rows.add(m.volume[j] >= math.log(draw.uniform(0.5, 8)) + m.batch[i])
            m.rows.add(m.units[j] + m.cycle[i] >= math.log(draw.uniform(1, 12)))
    hours = sum(draw.uniform(3e4, 1e5) * pyo.exp(m.cycle[i] - m.batch[i]) for i in m.batch)
    m.rows.add(hours <= 6000)
    m.cost = pyo.Objective(expr=sum(250 * pyo.exp(m.units[j] + 0.6 * m.volume[j]) for j in m.units))
    return m


def constrained_layout(units: int = 6, seed: int = 1) -> Model:
    """Place rectangles inside circles, near those that they are piped to (Sawaya)."""
    m, draw = _model(seed)
    circles = [(15, 10, 7), (50, 80, 6), (30, 50, 6.5)]
    sizes = [(draw.uniform(2, 7), draw.uniform(2, 6)) for _ in range(units)]
    pairs = list(itertools.combinations(range(units), 2))
    m.at = pyo.Var(range(units), range(2), bounds=(0, 90))
    m.apart = pyo.Var(pairs, range(2), domain=POSITIVE)
    m.side = pyo.Var(pairs, range(2), (-1, 1), domain=pyo.Binary)
    m.inside = pyo.Var(range(units), range(3), domain=pyo.Binary)
    for i, j in pairs:
        m.rows.add(sum(m.side[i, j, :, :]) == 1)
        for axis, sign in itertools.product(range(2), (-1, 1)):
            gap, needed = sign * (m.at[i, axis] - m.at[j, axis]), sizes[i][axis] + sizes[j][axis]
            m.rows.add(m.apart[i, j, axis] >= gap)
            m.rows.add(gap >= needed / 2 - 100 * (1 - m.side[i, j, axis, sign]))
    for i, (width, height) in enumerate(sizes):
        m.rows.add(sum(m.inside[i, :]) == 1)
        for (c, (x, y, radius)), a, b in itertools.product(enumerate(circles), (-1, 1), (-1, 1)):
            corner = (m.at[i, 0] + a * width / 2 - x) ** 2 + (m.at[i, 1] + b * height / 2 - y) ** 2
            m.rows.add(corner <= radius**2 + 12000 * (1 - m.inside[i, c]))
    m.cost = pyo.Objective(
        expr=sum(draw.uniform(50, 300) * sum(m.apart[i, j, :]) for i, j in pairs)
    )
    return m


def process_synthesis(layers: int = 6, width: int = 8, seed: int = 1) -> Model:
    """Choose units with logarithmic yields, in the hull formulation with its perspective terms."""
    m, draw = _model(seed)
    units = list(itertools.product(range(layers), range(width)))
    m.used = pyo.Var(units, domain=pyo.Binary)
    m.feed, m.product = (pyo.Var(units, bounds=(0, 20)) for _ in range(2))
    for unit in units:
        scale = 1e-6 + m.used[unit]
        made = draw.uniform(1.5, 4) * pyo.log(1 + m.feed[unit] / scale)
        m.rows.add((m.product[unit] / scale - made) * scale <= 0)
        m.rows.add(m.feed[unit] <= 20 * m.used[unit])
        m.rows.add(m.product[unit] <= 20 * m.used[unit])
    for layer in range(1, layers):
        m.rows.add(sum(m.feed[layer, :]) == sum(m.product[layer - 1, :]))
        for j in range(width):
            m.rows.add(
                m.used[layer, j] <= sum(m.used[layer - 1, k] for k in draw.sample(range(width), 2))
            )
    fixed = sum(draw.uniform(5, 30) * m.used[unit] for unit in units)
    sales = 40 * sum(m.product[layers - 1, :]) - 4 * sum(m.feed[0, :])
    m.profit = pyo.Objective(expr=sales - fixed, sense=pyo.maximize)
    return m


def trim_loss(widths: int = 7, seed: int = 1) -> Model:
    """Cut paper by patterns, whose pieces and repeats are both integers (Harjunkoski et al.)."""
    m, draw = _model(seed)
    sizes, every = [draw.randrange(300, 620, 10) for _ in range(widths)], range(widths)
    m.used = pyo.Var(every, domain=pyo.Binary)
    m.repeats = pyo.Var(every, domain=pyo.Integers, bounds=(0, 15))
    m.pieces = pyo.Var(every, every, domain=pyo.Integers, bounds=(0, 5))
    for j in every:
        m.rows.add((1950, sum(sizes[i] * m.pieces[i, j] for i in every), 2100))
        m.rows.add(sum(m.pieces[:, j]) <= 5)
        m.rows.add(m.repeats[j] <= 15 * m.used[j])
        m.rows.add(sum(m.repeats[k] * m.pieces[j, k] for k in every) >= draw.randint(6, 18))
    m.cost = pyo.Objective(expr=sum(m.repeats[j] + 0.1 * (j + 1) * m.used[j] for j in every))
    return m


def pooling(inputs: int = 12, pools: int = 6, outputs: int = 8, seed: int = 1) -> Model:
    """Blend through pools over pipes with fixed costs, in Haverly's formulation by qualities."""
    m, draw = _model(seed)
    ins, mids, outs, kinds = range(inputs), range(pools), range(outputs), range(3)
    content = [[draw.uniform(0.5, 4) for _ in kinds] for _ in ins]
    m.into, m.out = pyo.Var(ins, mids, bounds=(0, 100)), pyo.Var(mids, outs, bounds=(0, 100))
    m.inlet, m.outlet = (
        pyo.Var(ins, mids, domain=pyo.Binary),
        pyo.Var(mids, outs, domain=pyo.Binary),
    )
    m.quality = pyo.Var(mids, kinds, bounds=(0.5, 4))
    for flow, pipe in ((m.into, m.inlet), (m.out, m.outlet)):
        for link in flow:
            m.rows.add(flow[link] <= 100 * pipe[link])
    for i in ins:
        m.rows.add(sum(m.into[i, :]) <= 100)
    for p in mids:
        m.rows.add(sum(m.into[:, p]) == sum(m.out[p, :]))
        for k in kinds:
            arriving = sum(content[i][k] * m.into[i, p] for i in ins)
            m.rows.add(arriving == m.quality[p, k] * sum(m.out[p, :]))
    for j in outs:
        m.rows.add(sum(m.out[:, j]) <= 100)
        for k in kinds:
            limit = draw.uniform(1.6, 2.8)
            m.rows.add(sum(m.quality[p, k] * m.out[p, j] for p in mids) <= limit * sum(m.out[:, j]))
    sales = sum(draw.uniform(12, 18) * sum(m.out[:, j]) for j in outs)
    buying = sum((18 - 1.3 * sum(content[i])) * sum(m.into[i, :]) for i in ins)
    piping = 30 * (sum(m.inlet.values()) + sum(m.outlet.values()))
    m.profit = pyo.Objective(expr=sales - buying - piping, sense=pyo.maximize)
    return m


def water_network(side: int = 4, seed: int = 1) -> Model:
    """Choose a diameter for each pipe of a looped grid, with quadratic losses of head."""
    m, draw = _model(seed)
    nodes, diameters = range(side * side), (0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
    pipes = [(n, n + 1) for n in nodes if (n + 1) % side] + [(n, n + side) for n in nodes[:-side]]
    m.has = pyo.Var(pipes, range(6), domain=pyo.Binary)
    m.resistance = pyo.Var(pipes, bounds=(0, 1e3))
    m.flow, m.head = pyo.Var(pipes, bounds=(-4, 4)), pyo.Var(nodes, bounds=(30, 70))
    m.head[0].fix(70)
    cost = 0
    for i, j in pipes:
        length, flow, choices = draw.uniform(0.5, 1.5), m.flow[i, j], list(m.has[i, j, :])
        m.rows.add(sum(choices) == 1)
        losses = sum(length * 0.006 / d**5 * has for d, has in zip(diameters, choices))
        m.rows.add(m.resistance[i, j] == losses)
        m.rows.add(m.head[i] - m.head[j] == m.resistance[i, j] * flow * abs(flow))
        cost += sum(1000 * length * d**1.5 * has for d, has in zip(diameters, choices))
    for n in nodes[1:]:
        m.rows.add(sum(m.flow[:, n]) - sum(m.flow[n, :]) == draw.uniform(0.1, 0.35))
    m.cost = pyo.Objective(expr=cost)
    return m


def heat_exchangers(streams: int = 3, stages: int = 3, seed: int = 1) -> Model:
    """Match hot streams with cold ones, in the stage-wise superstructure of Yee and Grossmann."""
    m, draw = _model(seed)
    each, steps, ends = range(streams), range(stages), range(stages + 1)
    hot = [(draw.uniform(520, 650), draw.uniform(350, 400), draw.uniform(8, 20)) for _ in each]
    cold = [(draw.uniform(330, 400), draw.uniform(480, 620), draw.uniform(8, 20)) for _ in each]
    m.hot = pyo.Var(each, ends, bounds=lambda m, i, k: (hot[i][1], hot[i][0]))
    m.cold = pyo.Var(each, ends, bounds=lambda m, j, k: cold[j][:2])
    m.heat = pyo.Var(each, each, steps, domain=POSITIVE)
    m.match = pyo.Var(each, each, steps, domain=pyo.Binary)
    m.approach = pyo.Var(each, each, ends, bounds=(10, 330))
    cost = 0
    for s in each:
        m.hot[s, 0].fix(hot[s][0])
        m.cold[s, stages].fix(cold[s][0])
        for k in steps:
            m.rows.add(hot[s][2] * (m.hot[s, k] - m.hot[s, k + 1]) == sum(m.heat[s, :, k]))
            m.rows.add(cold[s][2] * (m.cold[s, k] - m.cold[s, k + 1]) == sum(m.heat[:, s, k]))
        cost += 15 * hot[s][2] * (m.hot[s, stages] - hot[s][1])
        cost += 80 * cold[s][2] * (cold[s][1] - m.cold[s, 0])
    for i, j, k in m.heat:
        m.rows.add(m.heat[i, j, k] <= 5000 * m.match[i, j, k])
        for end in (k, k + 1):
            slack = 330 * (1 - m.match[i, j, k])
            m.rows.add(m.approach[i, j, end] <= m.hot[i, end] - m.cold[j, end] + slack)
        a, b = m.approach[i, j, k], m.approach[i, j, k + 1]
        cost += 5500 * m.match[i, j, k] + 300 * m.heat[i, j, k] / (a * b * (a + b) / 2) ** (1 / 3)
    m.cost = pyo.Objective(expr=cost)
    return m


def best_subset(features: int = 40, samples: int = 60, seed: int = 1) -> Model:
    """Fit a regression by least squares with at most eight of many correlated features."""
    m, draw = _model(seed)
    m.weight = pyo.Var(range(features), bounds=(-3, 3))
    m.used = pyo.Var(range(features), domain=pyo.Binary)
    for j in range(features):
        m.rows.add(m.weight[j] <= 3 * m.used[j])
        m.rows.add(m.weight[j] >= -3 * m.used[j])
    m.rows.add(sum(m.used.values()) <= 8)
    truth, errors = [draw.gauss(0, 0.7) for _ in range(features)], []
    for _ in range(samples):
        common = draw.gauss(0, 1)
        row = [common + draw.gauss(0, 1) for _ in truth]
        errors.append(sum(x * (m.weight[j] - truth[j]) for j, x in enumerate(row)))
    m.cost = pyo.Objective(expr=sum(error**2 for error in errors))
    return m


def redundancy(systems: int = 20, seed: int = 1) -> Model:
    """Maximise the reliability of a series of parallel systems, within a cost and a weight."""
    m, draw = _model(seed)
    m.count = pyo.Var(range(systems), range(3), domain=pyo.Integers, bounds=(0, 4))
    quality = {index: draw.uniform(0.7, 0.97) for index in m.count}
    for _ in range(2):
        use = sum(draw.uniform(1, 3) / (1.1 - quality[i]) * m.count[i] for i in m.count)
        m.rows.add(use <= 14 * systems)
    working = [
        1 - math.prod((1 - quality[s, k]) ** m.count[s, k] for k in range(3))
        for s in range(systems)
    ]
    m.reliability = pyo.Objective(expr=math.prod(working), sense=pyo.maximize)
    return m


def job_shop_with_squared_tardiness(jobs: int = 10, machines: int = 8, seed: int = 1) -> Model:
    """Manne's job shop, where lateness costs its square."""
    m, draw = _model(seed)
    routes = [draw.sample(range(machines), machines) for _ in range(jobs)]
    time = [[draw.randint(1, 99) for _ in range(machines)] for _ in range(jobs)]
    horizon, pairs = sum(map(sum, time)), list(itertools.combinations(range(jobs), 2))
    m.start = pyo.Var(range(jobs), range(machines), bounds=(0, horizon))
    m.late = pyo.Var(range(jobs), domain=POSITIVE)
    m.first = pyo.Var(pairs, range(machines), domain=pyo.Binary)
    for j, route in enumerate(routes):
        for a, b in itertools.pairwise(route):
            m.rows.add(m.start[j, b] >= m.start[j, a] + time[j][a])
        m.rows.add(m.late[j] >= m.start[j, route[-1]] + time[j][route[-1]] - 1.2 * sum(time[j]))
    for i, j, k in m.first:
        m.rows.add(m.start[j, k] >= m.start[i, k] + time[i][k] - horizon * (1 - m.first[i, j, k]))
        m.rows.add(m.start[i, k] >= m.start[j, k] + time[j][k] - horizon * m.first[i, j, k])
    m.cost = pyo.Objective(expr=sum(late**2 for late in m.late.values()))
    return m
