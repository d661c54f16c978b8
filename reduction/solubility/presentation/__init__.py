"""An evaluation of solubilities as text, JSON and figures."""
