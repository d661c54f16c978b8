"""Reading a table of solubilities."""
