"""Settings of the process that suit thousands of operations on small arrays."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController


@contextmanager
def tuned() -> Iterator[None]:
    """One BLAS thread: on matrices this small, waking a second costs more than it saves."""
    with _prepared().limit(limits=1, user_api="blas"):
        yield


@cache
def _prepared() -> ThreadpoolController:
    # glibc hands freed memory back to the system, and faults it in again page by page, until it
    # has seen a large block freed (M_MMAP_THRESHOLD in `man mallopt`). This one is never touched.
    np.empty(16 << 20, dtype=np.uint8)
    return ThreadpoolController()
