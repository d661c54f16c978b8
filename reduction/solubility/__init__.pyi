from .from_table import solubility_table as solubility_table
from .options import SolubilityOptions as SolubilityOptions
