"""The recorder: polls the instruments, follows the plan, and writes the log."""
