"""ThermoML, the IUPAC format for thermodynamic data: data sets as tables, and results as XML."""

from reduction.thermoml.choosing import choose_dataset
from reduction.thermoml.dataset import DataSet, Kind
from reduction.thermoml.identities import Compound

__all__ = ["Compound", "DataSet", "Kind", "choose_dataset"]
