"""An embankment that is built in stages, on soft ground that gains strength between them."""
