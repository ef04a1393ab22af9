"""A strip footing on level ground."""
