"""An embankment that is built in lifts, on ground that consolidates and gains strength between them."""
