"""Reading a mixture's table and its system file."""
