"""Case files: reading, changing and checking them."""
