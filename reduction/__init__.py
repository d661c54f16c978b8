"""From readings to published numbers. Usable alone; all values are in SI."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that commands start without NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
