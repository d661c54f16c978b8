from .options import SolubilityOptions as SolubilityOptions
from .table.solubilities import solubility_table as solubility_table
