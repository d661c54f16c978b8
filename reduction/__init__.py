"""From readings to published numbers. Usable alone; all values are in SI."""

from reduction._lazy import exporter

_MODULES = {
    "CallendarVanDusen": "thermometry",
    "Column": "manometry",
    "CurveFit": "curves",
    "Deviation": "its90",
    "InputError": "errors",
    "Its90Thermometer": "its90",
    "Oil": "manometry",
    "Point": "curves",
    "Quantity": "uncertainty",
    "Result": "result",
    "render_text": "text",
    "Sighting": "manometry",
    "Source": "uncertainty",
    "column_terms": "manometry",
    "fit_curve": "curves",
    "fit_table": "curves",
    "local_gravity": "gravity",
    "transpiration_table": "transpiration",
    "TranspirationOptions": "transpiration",
    "TableFile": "table_file",
    "TableOptions": "curves",
    "LoweringOptions": "lowering.points",
    "lowering_table": "lowering.from_table",
    "SolubilityOptions": "solubility",
    "solubility_table": "solubility",
    "VleOptions": "mixtures.options",
    "vle_table": "mixtures.from_table",
    "CurveOptions": "curves",
    "parse_quantity": "units",
    "propagate": "uncertainty",
}
__all__ = list(_MODULES)
__getattr__ = exporter(__name__, _MODULES)
