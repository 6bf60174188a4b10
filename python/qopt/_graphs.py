"""networkx's and rustworkx's graphs, adjacency matrices and lists of edges as simple graphs."""

import math
import numbers
from collections.abc import Hashable, Iterable, Mapping, Sized
from typing import Any

from qopt._matrices import is_frame, is_matrix, is_nested_list, square_matrix
from qopt._objects import ROUNDING, is_a, plain, real, unique_name, warn
from qopt._values import Graph

Edges = Iterable[tuple[Any, Any, Any]]
# The problems that read the weights of nodes, and not those of edges.
NODE_PROBLEMS = ("mis", "clique")


def _undirected(arcs: dict[tuple[Any, Any], float], problem: str | None) -> dict[Any, float]:
    edges: dict[tuple[Any, Any], float] = {}
    for (u, v), weight in arcs.items():
        if (v, u) not in edges:
            edges[u, v] = weight
        elif problem not in NODE_PROBLEMS and not math.isclose(
            weight, edges[v, u], rel_tol=ROUNDING
        ):
            raise ValueError(
                f"the edge from {v!r} to {u!r} weighs {edges[v, u]}, but the one back weighs "
                f"{weight}; give an undirected graph or a symmetric matrix, such as A + A.T to "
                "add both up"
            )
    return edges


def _simple_graph(
    nodes: Mapping[Any, Any], given: Edges, is_directed: bool, problem: str | None
) -> Graph:
    """The weights of parallel edges add up. `nodes` holds the weight of each."""
    edges: dict[tuple[Any, Any], float] = {}
    loops = 0
    for u, v, weight in given:
        if u == v:
            loops += 1
            continue
        key = (v, u) if not is_directed and (v, u) in edges else (u, v)
        edges[key] = edges.get(key, 0) + real(weight, "the weight of an edge")
    if loops:
        warn(f"ignored {loops} edge{'s' * (loops > 1)} from a node to itself")
    if is_directed:
        edges = _undirected(edges, problem)
    is_numbered = all(isinstance(v, numbers.Integral) and abs(int(v)) < 2**63 for v in nodes)
    number = {node: int(node) if is_numbered else place for place, node in enumerate(nodes)}
    names: dict[str, Hashable] = {}
    return Graph(
        list(number.values()),
        [(number[u], number[v]) for u, v in edges],
        list(edges.values()),
        [real(weight, "the weight of a node") for weight in nodes.values()],
        [] if is_numbered else [unique_name(plain(node), names) for node in nodes],
    )


def _payload_weight(payload: Any) -> Any:
    if isinstance(payload, Mapping):
        return payload.get("weight", 1)
    return payload if isinstance(payload, numbers.Number) else getattr(payload, "weight", 1)


def _rustworkx_nodes(graph: Any, problem: str | None) -> dict[int, Any]:
    """A whole number as a payload is often a label, as after `add_nodes_from(range(n))`."""
    payloads = {node: graph[node] for node in graph.node_indices()}
    numbered = {node: each for node, each in payloads.items() if isinstance(each, numbers.Number)}
    is_indexed = all(node == each for node, each in numbered.items())
    are_whole = all(isinstance(each, numbers.Integral) for each in numbered.values())
    if are_whole and len(set(numbered.values())) == len(numbered):
        doubt = "the nodes' payloads may be labels or weights"
        advice = 'write a weight as {"weight": 3} or as a float, and a label as a string'
        if not is_indexed and problem in NODE_PROBLEMS:
            raise ValueError(f"{doubt}; {advice}")
        if not is_indexed and problem is None:
            warn(f"{doubt}, and every node gets the weight 1; {advice}")
        payloads |= dict.fromkeys(numbered)
    return {node: _payload_weight(each) for node, each in payloads.items()}


def _rustworkx_edges(graph: Any, problem: str | None) -> Edges:
    edges = list(graph.weighted_edge_list())
    others = [
        each
        for _, _, each in edges
        if not (isinstance(each, Mapping | numbers.Number | None) or hasattr(each, "weight"))
    ]
    if others and problem not in NODE_PROBLEMS:
        warn(f"an edge whose payload is no number, such as {others[0]!r:.60}, gets the weight 1")
    return [(u, v, _payload_weight(each)) for u, v, each in edges]


def _from_adjacency(value: Any, problem: str | None) -> Graph:
    matrix = square_matrix(value)
    labels = matrix.labels
    arcs = [(labels[i], labels[j], weight) for (i, j), weight in matrix.entries.items()]
    graph = _simple_graph(dict.fromkeys(labels, 1), arcs, True, problem)
    if any((j, i) not in matrix.entries for i, j in matrix.entries):
        warn("this adjacency matrix is not symmetric; an entry on either side makes an edge")
    return graph


def _from_edge_frame(frame: Any, problem: str | None) -> Graph:
    if frame[["source", "target"]].isna().any(axis=None):
        raise ValueError("an edge of this DataFrame has no source or no target")
    weights = frame["weight"] if "weight" in frame.columns else [1] * len(frame)
    if "weight" not in frame.columns and frame.shape[1] > 2 and problem not in NODE_PROBLEMS:
        warn("this DataFrame has no column 'weight', so every edge gets the weight 1")
    return _from_arcs(list(zip(frame["source"], frame["target"], weights, strict=True)), problem)


def _from_rows(rows: list[Any], problem: str | None) -> Graph:
    """Tuples (u, v) or (u, v, weight) are edges. Lists may also be the rows of a matrix."""
    if not all(isinstance(row, Sized) and not isinstance(row, str) for row in rows):
        raise TypeError("a graph as a list needs a tuple for each edge, such as [(0, 1), (1, 2)]")
    are_edges = all(len(row) in (2, 3) for row in rows)
    if all(len(row) == len(rows) for row in rows) and is_nested_list(rows):
        # As a list of edges, a symmetric matrix without a diagonal would repeat or loop.
        is_plain = all(
            x == (0 if i == j else rows[j][i])
            for i, row in enumerate(rows)
            for j, x in enumerate(row)
        )
        if is_plain or not are_edges:
            return _from_adjacency(rows, problem)
        if not all(isinstance(row, tuple) for row in rows):
            raise ValueError(
                "these rows may be edges or an adjacency matrix; give edges as tuples, and a "
                "matrix as a numpy array"
            )
    if not are_edges:
        raise ValueError("expected edges (u, v) or (u, v, weight), or the rows of a square matrix")
    return _from_arcs([(*row, 1)[:3] for row in rows], problem)


def _from_arcs(arcs: list[tuple[Any, Any, Any]], problem: str | None) -> Graph:
    graph = _simple_graph({node: 1 for arc in arcs for node in arc[:2]}, arcs, True, problem)
    if len({frozenset(arc[:2]) for arc in arcs}) < len(arcs):
        warn("repeated rows add their weights up, and two opposite rows count as one edge")
    return graph


def graph_in(value: Any, kind: str, problem: str | None) -> Graph | None:
    """`problem` is the option `as`, which tells which weights matter."""
    if is_a(value, "networkx", "Graph"):
        nodes = dict(value.nodes(data="weight", default=1))
        edges, is_directed = value.edges(data="weight", default=1), value.is_directed()
    elif is_a(value, "rustworkx", "PyGraph", "PyDiGraph"):
        nodes = _rustworkx_nodes(value, problem)
        edges, is_directed = _rustworkx_edges(value, problem), is_a(value, "rustworkx", "PyDiGraph")
    elif kind == "graph" and isinstance(value, list | tuple):
        return _from_rows(list(value), problem)
    elif kind != "graph" or not is_matrix(value):
        return None
    elif is_frame(value) and {"source", "target"} <= set(value.columns) - set(value.index):
        return _from_edge_frame(value, problem)
    else:
        return _from_adjacency(value, problem)
    graph = _simple_graph(nodes, edges, is_directed, problem)
    if is_directed:
        warn("the directions of this graph are ignored, and two opposite edges count as one")
    return graph
