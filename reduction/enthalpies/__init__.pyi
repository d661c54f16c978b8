from .additivity import group_additivity as group_additivity
from .adjusting import REFERENCE as REFERENCE
from .adjusting import adjust_enthalpy as adjust_enthalpy
from .kovats import kovats_table as kovats_table
from .means import mean_table as mean_table
