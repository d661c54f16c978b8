"""Reading a table of lowerings, and a file of properties."""
