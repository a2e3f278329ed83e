"""Families of small diameter whose light edges form long thin parts, and the double star."""

import math

import numpy as np
from numpy.random import Generator

from congest_sim.errors import InputError
from congest_sim.graphs.shapes import Shape, circle


def wheel(n: int, rng: Generator) -> Shape:
    """A light rim 0 … n − 2 and heavy spokes to the hub n − 1."""
    n = max(n, 4)
    rim = np.arange(n - 1)
    heads = np.concatenate([np.roll(rim, -1), np.full(n - 1, n - 1)])
    coordinates = np.vstack([circle(n - 1), [0, 0]])
    return Shape(n, np.tile(rim, 2), heads, coordinates, heavy=heads == n - 1)


def das_sarma(n: int, rng: Generator) -> Shape:
    """Light paths, row by row, under a heavy binary tree with a leaf joined to each column.

    The lower-bound graph of Das Sarma et al. (2011). The tree's nodes come last, root first.
    """
    length = max(2, round(math.sqrt(n + 2) - 1))
    tree_size = 2 * length - 1
    paths = max(1, round((n - tree_size) / length))
    cells = np.arange(paths * length).reshape(paths, length)
    row, column = np.divmod(cells.ravel(), length)
    # The tree is a heap. From left to right, its leaves are the deepest level and then the rest.
    deepest = 2 ** (tree_size.bit_length() - 1) - 1
    leaves = np.concatenate([np.arange(deepest, tree_size), np.arange(length - 1, deepest)])
    children = np.arange(1, tree_size)
    root = cells.size
    tails = np.concatenate([cells[:, :-1].ravel(), cells.ravel(), root + children])
    heads = np.concatenate(
        [cells[:, 1:].ravel(), root + leaves[column], root + (children - 1) // 2]
    )

    tree = np.ones((tree_size, 2))
    tree[leaves, 0] = np.arange(length)
    for node in reversed(range(length - 1)):
        below = tree[2 * node + 1 : 2 * node + 3]
        tree[node] = below[:, 0].mean(), below[:, 1].max() + max(1, paths / 20)
    coordinates = np.vstack([np.column_stack([column, -row]), tree])
    return Shape(root + tree_size, tails, heads, coordinates, heavy=heads >= root)


def double_star(n: int, rng: Generator, pairs: int | None = None) -> Shape:
    """Centres 0 and 1, joined by an edge, with the even and the odd nodes as their leaves.

    Each pair has a leaf of each star, so whatever its ends learn of each other crosses one edge.
    """
    per_star = max(1, n // 2 - 1)
    n = 2 * per_star + 2
    count = n // 4 if pairs is None else pairs
    if count > per_star:
        raise InputError(
            f"a double star of {n:,} nodes has room for {per_star:,} pairs, not {count:,}. "
            "Lower pairs or raise n."
        )
    leaves = np.arange(2, n)
    left = np.sort(rng.choice(leaves[0::2], count, replace=False))
    right = rng.choice(leaves[1::2], count, replace=False)
    angle = np.linspace(-1.2, 1.2, per_star + 2)[1:-1].repeat(2)
    fans = np.column_stack([(1 + 2 * np.cos(angle)) * (leaves % 2 * 2 - 1), 2 * np.sin(angle)])
    return Shape(
        n,
        np.append(leaves % 2, 0),
        np.append(leaves, 1),
        np.vstack([[-1, 0], [1, 0], fans]),
        pairs=list(zip(left.tolist(), right.tolist(), strict=True)),
    )
