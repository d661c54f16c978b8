"""The terminal UI. It only reads the log and sends commands, so nothing here can harm a run."""
