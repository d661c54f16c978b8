"""A run's events, the state that they add up to, and how a viewer follows them."""
