"""The columns that the tables of several subjects have."""

from reduction.tables.headers import ColumnSpec

TEMPERATURE = ColumnSpec(
    "temperature", "temperature", ("t", "temp", "t90", "θ", "boiling point"), has_options=True
)
_PRESSURES = ("p", "p*", "press", "psat", "p_sat", "pvap", "p_vap", "pexp", "p_exp")
PRESSURE = ColumnSpec(
    "pressure", "pressure", (*_PRESSURES, "vapor pressure", "vapour pressure"), has_options=True
)
