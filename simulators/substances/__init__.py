"""What is in the apparatus, and its true vapor pressure."""
