"""Limits on the size of a study, well above real use. Past them the request is refused before any work."""

SWEEP_ROWS = 1_000_000
TABLE_ROWS = 100_000
TABLE_BYTES = 20_000_000
CHART_POINTS = 20_000
CHART_CURVES = 24
SAMPLES = 1_000_000
WORKERS = 256
