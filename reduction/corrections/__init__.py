"""From a reading to the true quantity: thermometry, liquid columns, gravity."""
