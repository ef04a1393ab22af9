"""What slopes and drawings share: a factor of safety, and the nails that it needs."""
