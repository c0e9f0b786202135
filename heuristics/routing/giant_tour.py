"""A first plan for thousands of streets: one Euler tour through them all, cut into trips."""

from collections import defaultdict

import numpy as np

from wasteopt.exact.routing.tours import euler_tour
from wasteopt.heuristics.routing.euler import directed, empty_drives
from wasteopt.instances.arrays import Ints
from wasteopt.instances.routing.tasks import Tasks

ROTATIONS = 12


def giant_tour(tasks: Tasks) -> Ints:
    """The Eulerian graph's pieces are spliced into the largest, each where it adds least."""
    visits, leaving = directed(tasks), defaultdict(list)
    for tail, head in empty_drives(tasks, visits):
        leaving[tail].append((head, -1))
    for visit in visits.tolist():
        leaving[int(tasks.start[visit])].append((int(tasks.end[visit]), visit))
    pieces = [np.array(walk) for node in list(leaving) if (walk := euler_tour(leaving, node))]
    tour, *others = sorted(pieces, key=len, reverse=True)
    cost, start, end = tasks.cost, tasks.start, tasks.end
    for piece in others:
        turns = np.arange(0, len(piece), 1 + len(piece) // ROTATIONS)
        first, last = start[piece[turns]], end[piece[turns - 1]]
        before, after = end[np.roll(tour, 1)], start[tour]
        added = cost[np.ix_(before, first)].T + cost[np.ix_(last, after)]
        added -= cost[before, after] + cost[last, first][:, None]
        turn, at = np.unravel_index(added.argmin(), added.shape)
        tour = np.insert(tour, at, np.roll(piece, -turns[turn]))
    return tour


def split(tasks: Tasks, tour: Ints) -> list[list[int]]:
    """The cheapest way to cut the tour into trips that fit, by a shortest path over the cuts."""
    cost, start, end = tasks.cost, tasks.start[tour], tasks.end[np.roll(tour, 1)]
    by_depot = cost[end, tasks.depot] + cost[tasks.depot, start] - cost[end, start]
    added = np.append(by_depot + tasks.rules.dump_cost, 0)
    loads = np.append(0, np.cumsum(tasks.demand[tour // 2]))
    earliest = np.searchsorted(loads, loads - tasks.room)
    best, previous = np.zeros(len(loads)), np.zeros(len(loads), dtype=int)
    for cut in range(1, len(loads)):
        low = min(earliest[cut], cut - 1)
        previous[cut] = low + best[low:cut].argmin()
        best[cut] = best[previous[cut]] + added[cut]
    trips, cut = [], len(tour)
    while cut:
        trips.append(tour[previous[cut] : cut].tolist())
        cut = previous[cut]
    return trips
