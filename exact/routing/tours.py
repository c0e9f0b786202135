"""Hierholzer's walk through a balanced directed graph."""


def euler_tour(leaving: dict[int, list[tuple[int, int]]], origin: int) -> list[int]:
    """The labels, in order, of all arcs that can be reached; negative ones are left out.

    `leaving` holds each node's arcs as (head, label), and is used up.
    """
    path, order = [(origin, -1)], []
    while path:
        if arcs := leaving.get(path[-1][0]):
            path.append(arcs.pop())
        else:
            order.append(path.pop()[1])
    return [label for label in reversed(order) if label >= 0]
