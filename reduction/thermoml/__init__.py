"""ThermoML, the IUPAC format for thermodynamic data: data sets as tables, and results as XML."""

from reduction.thermoml.choosing import choose_dataset
from reduction.thermoml.dataset import DataSet, Kind
from reduction.thermoml.identities import Compound
from reduction.thermoml.writing import write_thermoml

__all__ = ["Compound", "DataSet", "Kind", "choose_dataset", "write_thermoml"]
