"""Writes `torus.mtx`: the boundary map from triangles to edges of a triangulated three-dimensional torus."""

import sys
from itertools import combinations, permutations, product

Point = tuple[int, ...]


def main(side: int) -> None:
    triangles: set[tuple[Point, ...]] = set()
    for corner, axes in product(product(range(side), repeat=3), permutations(range(3))):
        # Each order of the axes is a path along a cube's edges, and so one of its six tetrahedra.
        path = [tuple((corner[axis] + (axis in axes[:steps])) % side for axis in range(3)) for steps in range(4)]
        triangles.update(combinations(sorted(path), 3))
    edges = {
        edge: row
        for row, edge in enumerate(sorted({edge for triangle in triangles for edge in combinations(triangle, 2)}), 1)
    }
    print("%%MatrixMarket matrix coordinate integer general")
    print(f"% The boundary map from triangles to edges of a {side}x{side}x{side} torus, written by torus.py")
    print(len(edges), len(triangles), 3 * len(triangles))
    for column, triangle in enumerate(sorted(triangles), 1):
        for edge, sign in zip(combinations(triangle, 2), (1, -1, 1), strict=True):
            print(edges[edge], column, sign)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 4)
