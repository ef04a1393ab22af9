"""From the tables of a case to a `Section`."""
