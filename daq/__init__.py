"""Recording runs and working with their logs. The command line is its main interface."""

from reduction._lazy import exporter

_MODULES = {
    "Settings": "analysis.settings",
    "read_channel": "store.arrays",
    "reduce_run": "analysis.reducing",
}
__all__ = list(_MODULES)
__getattr__ = exporter(__name__, _MODULES)
