"""Transpiration: from the mass that a gas stream carried off to the vapor pressure."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that commands start without SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
