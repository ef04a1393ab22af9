"""Lower and upper bounds on a `Model`."""
