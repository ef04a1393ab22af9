"""The user's own geometry."""
