"""The rig file: its schema, and reading it with messages that name the key and the fix."""
