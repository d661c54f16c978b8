"""The questions from which `vaporlab init` writes a rig file."""
