"""Costs, angles and independent values for QAOA beyond the state vector. The tests use them too."""

import ast
import csv
import json
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

Terms = dict[tuple[int, ...], float]
Angles = tuple[list[float], list[float]]

# The cost, the layers, and the energy under `ramp`, from an independent implementation.
TEST_VECTORS = [
    ("heavy_hex156_a", 3, -43.1550750024),
    ("heavy_hex156_a", 5, -55.8755156567),
    ("chain100", 10, -25.8422013746),
    ("chain100", 50, -30.0355125732),
    ("chain100", 100, -31.0187334120),
]


def read_terms(path: Path) -> Terms:
    return {ast.literal_eval(key): float(c) for key, c in json.loads(path.read_text()).items()}


def networkx() -> Any:
    """Imported late, so that it is no part of the time of `tree_energy` as a process."""
    import networkx

    return networkx


def regular(degree: int, nodes: int, seed: int) -> Terms:
    return dict.fromkeys(
        map(tuple, map(sorted, networkx().random_regular_graph(degree, nodes, seed).edges)), 1.0
    )


def independent_set(graph: Any) -> Terms:
    """With penalty 2, and without the constant."""
    pairs: Terms = {(min(edge), max(edge)): 0.5 for edge in graph.edges}
    return pairs | {(node,): 0.5 - 0.5 * degree for node, degree in graph.degree}


def read_independent_set(path: Path) -> Terms:
    lines = (line.split() for line in path.read_text().splitlines() if line.startswith("e"))
    return independent_set(networkx().Graph((int(u) - 1, int(v) - 1) for _, u, v in lines))


def ramp(layers: int, cost: float = 1, mixer: float = 1) -> Angles:
    steps = range(layers)
    return [cost * (k + 1) / layers for k in steps], [mixer * (k / layers - 1) for k in steps]


def published_angles(data: Path) -> Iterator[tuple[int, Angles]]:
    """Wurtz and Lykov's fixed angles for each degree and up to five layers, for a sum of ZZ."""
    with (data / "labs/other_angles/maxcut_regular_fixed_angles.csv").open() as file:
        for row in csv.DictReader(file):
            if int(row["p"]) <= 5:
                gamma = [float(word) / 2 for word in row["gammas"].split()]
                yield int(row["degree"]), (gamma, [-float(word) for word in row["betas"].split()])


def small_case(number: int) -> tuple[Terms, Angles]:
    """One of seven families of graphs with short cycles, on 16 to 24 nodes, at 2 to 6 layers."""
    draw = np.random.default_rng([7, number])
    nodes, layers, family = 2 * int(draw.integers(8, 13)), 2 + number % 5, number // 5 % 7
    seed = int(draw.integers(2**31))
    sparse = networkx().gnm_random_graph(nodes, 3 * nodes // 2, seed)
    small_world = networkx().connected_watts_strogatz_graph(nodes, 4, 0.3, seed=seed)
    families: list[Terms] = [
        regular(3, nodes, seed),
        regular(4, nodes, seed),
        {pair: draw.uniform(0.1, 1) for pair in regular(3, nodes, seed)},
        {pair: float(draw.choice([-1, 1])) for pair in regular(3, nodes, seed)},
        {(min(edge), max(edge)): draw.normal() for edge in sparse.edges},
        {(min(edge), max(edge)): 1.0 for edge in small_world.edges},
        independent_set(sparse),
    ]
    terms = families[family]
    field = math.sqrt(sum(len(spins) * c * c for spins, c in terms.items()) / nodes)
    return terms, ramp(layers, draw.uniform(0.7, 1.7) / field, draw.uniform(0.5, 0.9))


def tree_energy(terms: Terms, gamma: Sequence[float], beta: Sequence[float]) -> float:
    """Message passing on a cost of pairs, with each function of a path as a ket-by-bra matrix."""
    layers = len(gamma)
    spins = 1 - 2 * (np.arange(2**layers) >> np.arange(layers)[:, None] & 1)

    def mixing(first: Any, second: Any, angle: float) -> Any:
        return np.where(first == second, math.cos(angle), -1j * math.sin(angle))

    path = np.prod([mixing(spins[t], spins[t + 1], beta[t]) for t in range(layers - 1)], axis=0)
    ends = [path * mixing(spins[-1], last, beta[-1]) for last in (1, -1)]
    up, down = (np.outer(end, end.conj()) / 2 for end in ends)

    edges = list(terms)
    arrows = [*edges, *(edge[::-1] for edge in edges)]
    couplings = np.tile(list(terms.values()), 2)
    kernels = np.exp(-1j * couplings[:, None, None] * (spins.T * gamma @ spins))
    into: dict[int, list[int]] = {}
    for index, (_, head) in enumerate(arrows):
        into.setdefault(head, []).append(index)
    # Each arrow's inputs, padded with a last message that stays 1.
    inputs = np.full((max(map(len, into.values())) - 1, len(arrows)), -1)
    for index, (tail, _) in enumerate(arrows):
        others = [other for other in into[tail] if other != (index + len(edges)) % len(arrows)]
        inputs[: len(others), index] = others

    messages = np.ones((len(arrows) + 1, 2**layers, 2**layers), complex)
    for _ in range(layers):
        messages[:-1] = kernels @ ((up + down) * messages[inputs].prod(axis=0)) @ kernels.conj()
    forth, back = np.split((up - down) * messages[inputs].prod(axis=0), 2)
    half = kernels[: len(edges)]
    return float(couplings[: len(edges)] @ (half @ forth @ half.conj() * back).sum((1, 2)).real)


def tree_cut_fraction(gamma: Sequence[float], beta: Sequence[float]) -> float:
    """On the infinite 3-regular tree, as which message passing sees any 3-regular graph."""
    return (1 - tree_energy(regular(3, 4, 0), gamma, beta) / 6) / 2


def chain_energy(terms: Terms, gamma: Sequence[float], beta: Sequence[float]) -> float:
    """Exact, since ZZ along a chain and X are both quadratic in Majorana operators."""
    modes = 2 * (len(terms) + 1)
    covariance = np.zeros((modes, modes))
    covariance[range(0, modes, 2), range(1, modes, 2)] = 1
    covariance -= covariance.T
    couplings = np.array([terms[site, site + 1] for site in range(len(terms))])
    for cost, mixer in zip(gamma, beta, strict=True):
        for first, angles in ((1, 2 * cost * couplings), (0, np.full(modes // 2, 2 * mixer))):
            turn = np.eye(modes)
            low = first + 2 * np.arange(len(angles))
            turn[low, low] = turn[low + 1, low + 1] = np.cos(angles)
            turn[low, low + 1], turn[low + 1, low] = np.sin(angles), -np.sin(angles)
            covariance = turn @ covariance @ turn.T
    return float(couplings @ np.diagonal(covariance, 1)[1::2])
