"""Rank experts from noisy scores with a hierarchical sorting tree, and watch it work.

The data are the scores of n experts on d questions. `simulate` makes such data, and `read` takes
them from a file. `rank` orders the experts, and `explore` replays each step in a notebook. Orders
run from the worst expert to the best, and tables run from the best.

Examples
--------
>>> import biso_viz as bv
>>> quiz = bv.simulate("cliff", n=4, d=64, zeta=0.01)
>>> ranking = bv.rank(quiz)
>>> ranking.order.tolist() == quiz.order.tolist()
True
"""

import lazy_loader

# The build reads the package's version from this line.
__version__ = "0.1.0"

# The public names are listed in `__init__.pyi`. Each is imported on first use, so that ranking a
# file loads no Jupyter or plotting code.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
