"""Any result as files to hand on: an HTML report, figures, and a LaTeX table."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that LaTeX needs no matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
