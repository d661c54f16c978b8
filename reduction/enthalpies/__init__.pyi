from .kirchhoff import REFERENCE as REFERENCE
from .presentation.adjustment import adjust_enthalpy as adjust_enthalpy
from .table.additivity import group_additivity as group_additivity
from .table.kovats import kovats_table as kovats_table
from .table.means import mean_table as mean_table
