"""A slope, a cut or a wall, with or without reinforcement."""
