"""Places that tests read from."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
FORMATS = ROOT / "tests" / "daq" / "store" / "formats"
SHARED = ROOT.parent / "shared"
"""Public files that are not ours to ship. Tests that need them skip where they are absent."""
