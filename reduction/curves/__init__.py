"""Vapor-pressure equations fitted to (T, p) points."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that commands start without SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
