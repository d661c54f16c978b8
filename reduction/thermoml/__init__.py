"""ThermoML, the IUPAC format for thermodynamic data: data sets as tables, and results as XML."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that other tables need no XML parser.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
