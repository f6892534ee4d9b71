"""Tells homotopy classes apart by winding numbers and crossings, independently of the planner's deformation test."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

State = Sequence[float]

ISLANDS = [(x, y) for x in range(-4, 5, 2) for y in range(-4, 5, 2)]
PILLARS = [(-2.9, -2.4), (-3.1, 1.2), (-1, 3.2), (-0.6, -0.3), (0.4, -3.1), (1.7, 1.4), (3, -1.3), (3.2, 3.1)]


def swept_angle(a: State, b: State, centre: State) -> float:
    angles = [math.atan2(q[1] - centre[1], q[0] - centre[0]) for q in (a, b)]
    return math.remainder(angles[1] - angles[0], math.tau)


def windings(path: Sequence[State], centres: Sequence[State]) -> tuple[int, ...]:
    """Returns the winding number about each centre of the path, closed by a straight line."""
    loop = [*path, path[0]]
    return tuple(
        round(sum(swept_angle(a, b, centre) for a, b in zip(loop, loop[1:], strict=False)) / math.tau)
        for centre in centres
    )


def paths_from(root: int, edges: Sequence[Sequence[int]]) -> dict[int, list[int]]:
    paths = {root: [root]}
    queue = [root]
    for node in queue:
        for a, b in edges:
            if node in (a, b) and a + b - node not in paths:
                paths[a + b - node] = [*paths[node], a + b - node]
                queue.append(a + b - node)
    return paths


def loops(nodes: Sequence[State], edges: Sequence[Sequence[int]]) -> Iterator[list[State]]:
    """Yields a cycle through each edge, closed by a spanning forest."""
    paths: dict[int, list[int]] = {}
    for a, b in edges:
        if a not in paths:
            paths |= paths_from(a, edges)
        yield [nodes[n] for n in paths[a] + paths[b][::-1]]


def circled(nodes: Sequence[State], edges: Sequence[Sequence[int]], centres: Sequence[State]) -> int:
    """Returns the rank of the cycles' winding numbers. It is full only if the cycles tell all the centres apart."""
    basis: list[list[Fraction]] = []
    for loop in loops(nodes, edges):
        row = [Fraction(count) for count in windings(loop, centres)]
        for known in basis:
            pivot = next(k for k, value in enumerate(known) if value)
            row = [value - row[pivot] / known[pivot] * other for value, other in zip(row, known, strict=True)]
        if any(row):
            basis.append(row)
    return len(basis)


def square_classes(nodes: Sequence[State], edges: Sequence[Sequence[int]]) -> int:
    """Counts the square's axis-aligned orientations, of four, in which the roadmap crosses the passage."""

    def quarter(theta: float) -> int:
        return round(theta / (math.pi / 2)) % 4

    def crossing(a: State, b: State) -> int | None:
        if a[0] * b[0] > 0:
            return None
        return quarter(a[2] + a[0] / (a[0] - b[0]) * math.remainder(b[2] - a[2], math.tau))

    found = 0
    for wanted in range(4):
        parents = list(range(len(nodes)))

        def find_root(node: int, parents: list[int] = parents) -> int:
            while parents[node] != node:
                parents[node] = parents[parents[node]]
                node = parents[node]
            return node

        for a, b in edges:
            if crossing(nodes[a], nodes[b]) in (None, wanted):
                parents[find_root(a)] = find_root(b)
        west, east = ({find_root(n) for n, q in enumerate(nodes) if side * q[0] > 1.25} for side in (-1, 1))
        found += bool(west & east)
    return found
