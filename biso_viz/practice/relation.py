"""From certified pairs to a partial order."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from biso_viz.arrays import Indices, Mask


def consistent_pairs(below: Mask, order: Indices) -> Mask:
    """The pairs of `below` that lie on no cycle and agree with `order`."""
    places = np.argsort(order)
    agrees = places[:, None] < places
    if (below & ~agrees).any():  # every cycle has a pair that goes against the order
        below = acyclic_pairs(below)
    return np.asarray(below & agrees)


def acyclic_pairs(below: Mask) -> Mask:
    labels = connected_components(csr_array(below.view(np.int8)), connection="strong")[1]
    return np.asarray(below & (labels[:, None] != labels))


def transitive_closure(below: Mask, order: Indices) -> Mask:
    """Close a relation that agrees with `order`. Rows are held as the bits of integers."""
    n = len(order)
    rows = np.packbits(below[order][:, order], axis=1, bitorder="little")
    above = [0] * n
    for place in reversed(range(n)):
        waiting = int.from_bytes(rows[place].tobytes(), "little")
        while waiting:
            nearest = waiting & -waiting
            above[place] |= nearest | above[nearest.bit_length() - 1]
            waiting &= ~above[place]
        rows[place] = np.frombuffer(above[place].to_bytes(rows.shape[1], "little"), np.uint8)
    places = np.argsort(order)
    return np.unpackbits(rows[places], axis=1, count=n, bitorder="little").view(np.bool_)[:, places]


def connected_groups(seen: Mask) -> Indices:
    """A label for each expert, shared by those whom a chain of common questions links."""
    n, d = seen.shape
    rows, columns = np.nonzero(seen)
    graph = csr_array((np.ones(len(rows), np.int8), (rows, n + columns)), shape=(n + d, n + d))
    return np.asarray(connected_components(graph, directed=False)[1][:n], dtype=np.intp)
