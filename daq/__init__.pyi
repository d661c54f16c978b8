from .actions.reducing import reduce_run as reduce_run
from .analysis.settings import Settings as Settings
from .store.arrays import read_channel as read_channel
