"""The analytical methods. `table.py` lists them."""
