"""A pile that buckles in layered soil."""
