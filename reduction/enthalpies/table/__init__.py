"""Reading tables of enthalpies and of increments."""
