"""What remains of a matrix as a bipartite graph, in the arrays of PyTorch Geometric."""

from typing import Any

import numpy as np
from gymnasium.spaces import Space
from numpy.typing import NDArray

Graph = dict[str, NDArray[Any]]

NODE_FEATURES = ["is_row", "is_column", "log_nonzeros", "holds_no_pivot"]
EDGE_FEATURES = ["is_candidate", "is_sign", "is_constant"]
OBSERVATIONS = (None, "graph")


def wants_graph(observation: str | None) -> bool:
    if observation not in OBSERVATIONS:
        raise ValueError(f"the observation is 'graph' or None, not {observation!r}")
    return observation == "graph"


def graph_of(nonzeros: NDArray[np.int64]) -> Graph:
    """From a row for each nonzero: row, column, action or -1, and whether it is wanted, free, a sign and a constant."""
    rows, row_nodes, row_counts = np.unique(nonzeros[:, 0], return_inverse=True, return_counts=True)
    columns, column_nodes, column_counts = np.unique(nonzeros[:, 1], return_inverse=True, return_counts=True)
    column_nodes = column_nodes + len(rows)
    nodes = np.zeros((len(rows) + len(columns), len(NODE_FEATURES)), np.float32)
    nodes[: len(rows), 0] = nodes[len(rows) :, 1] = 1
    nodes[:, 2] = np.log(np.concatenate([row_counts, column_counts]))
    nodes[row_nodes, 3] = nonzeros[:, 3]
    nodes[column_nodes, 3] = nonzeros[:, 4]
    edges = np.column_stack([nonzeros[:, 2] >= 0, nonzeros[:, 5:]]).astype(np.float32)
    ends = np.stack([row_nodes, column_nodes]).astype(np.int64)
    return {
        "x": nodes,
        "edge_index": np.concatenate([ends, ends[::-1]], axis=1),
        "edge_attr": np.concatenate([edges, edges]),
        "edge_action": np.concatenate([nonzeros[:, 2], np.full(len(nonzeros), -1)]),
        "line": np.concatenate([rows, columns]),
    }


def graph_of_pattern(cells: NDArray[np.int8]) -> Graph:
    """The observation `"graph"` of `Pivot-v1` for these cells."""
    actions = np.flatnonzero(cells)
    nonzeros = np.zeros((len(actions), 7), np.int64)
    nonzeros[:, :3] = np.column_stack([*np.divmod(actions, cells.shape[1]), actions])
    return graph_of(nonzeros)


class GraphSpace(Space[Graph]):
    """Graphs of any size. `x` has a node for each row and then each column that holds a nonzero, and `line` its number.

    `edge_index` has each nonzero from its row to its column, and then all of them the other way round. `edge_action` is
    the action that pivots there, or -1. `others` are the spaces of further keys.
    """

    node_features = NODE_FEATURES
    edge_features = EDGE_FEATURES

    def __init__(self, **others: Space[Any]) -> None:
        super().__init__()
        self.others = others

    @property
    def is_np_flattenable(self) -> bool:
        return False

    def seed(self, seed: int | None = None) -> Any:
        for space in self.others.values():
            space.seed(seed)
        return super().seed(seed)

    def sample(self, mask: None = None, probability: None = None) -> Graph:
        cells = self.np_random.integers(2, size=(4, 4), dtype=np.int8)
        return graph_of_pattern(cells) | {key: space.sample() for key, space in self.others.items()}

    def contains(self, x: Any) -> bool:
        if not isinstance(x, dict) or set(x) != {"x", "edge_index", "edge_attr", "edge_action", "line", *self.others}:
            return False
        nodes, edges = len(x["line"]), len(x["edge_action"])
        shapes = [np.shape(x[key]) for key in ("x", "edge_index", "edge_attr")]
        return (
            shapes == [(nodes, len(NODE_FEATURES)), (2, edges), (edges, len(EDGE_FEATURES))]
            and bool(np.all((x["edge_index"] >= 0) & (x["edge_index"] < nodes)))
            and all(x[key] in space for key, space in self.others.items())
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GraphSpace) and self.others == other.others

    def __repr__(self) -> str:
        return f"GraphSpace({', '.join(self.others)})"
