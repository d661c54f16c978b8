"""The SQLite log. Nothing is imported here, so that reading it never loads the writer's tools."""
