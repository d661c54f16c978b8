from .choosing import choose_dataset as choose_dataset
from .dataset import DataSet as DataSet
from .dataset import Kind as Kind
from .identities import Compound as Compound
from .writing import write_thermoml as write_thermoml
