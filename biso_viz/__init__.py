"""Rank experts from noisy scores with a hierarchical sorting tree, and watch it work."""

import lazy_loader

# The build reads the package's version from this line.
__version__ = "0.1.0"

# The public names are listed in `__init__.pyi`. Each is imported on first use, so that ranking a
# file loads no Jupyter or plotting code.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
