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
    """Close a relation that agrees with `order`, from the best expert down, on rows of bits."""
    rows = np.packbits(below, axis=1)
    n, place = len(order), np.argsort(order)
    for expert in order[::-1]:
        above = np.flatnonzero(below[expert])
        if len(above):
            # Whoever is above the nearest one adds nothing that it does not.
            through = rows[above[np.argmin(place[above])]]
            rest = above[np.unpackbits(through, count=n)[above] == 0]
            rows[expert] |= np.bitwise_or.reduce(rows[rest], axis=0)
    return np.unpackbits(rows, axis=1, count=n).view(np.bool_)


def connected_groups(seen: Mask) -> Indices:
    """A label for each expert, shared by those whom a chain of common questions links."""
    n, d = seen.shape
    rows, columns = np.nonzero(seen)
    graph = csr_array((np.ones(len(rows), np.int8), (rows, n + columns)), shape=(n + d, n + d))
    return np.asarray(connected_components(graph, directed=False)[1][:n], dtype=np.intp)
