"""Raw readings taken on paper, turned into a run like any other."""

from daq.actions.notebook.bare_rig import bare_rig
from daq.actions.notebook.importing import import_notebook

__all__ = ["bare_rig", "import_notebook"]
