"""Drain spacing against the time to 90 % consolidation, and the spacing that gets there in six months."""

from pathlib import Path

import terrabound as tb

site = tb.load(Path(__file__).with_name("drained-site.toml"))
vary = {"drains.spacing": "0.8:2.6:10", "drains.pattern": ["triangular", "square"]}
print(*tb.chart(site, vary, x="time_to_90_percent", log="x").save("drain-spacing"))

found = tb.design(site, "drains.spacing", "time_to_90_percent=6 months", step="50 mm")
print(f"A triangular grid at {found.value} m reaches 90 % in {found.achieved:.0f} days.")
