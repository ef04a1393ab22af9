"""Which mechanism needs the most nails: Fig. 5 of Gässler (1988), for l/h = 0.6 and α = ε = 10°."""

from pathlib import Path

import terrabound as tb

NAMES = ["wedge", "two_wedge", "circle", "spiral", "two_spiral"]
DENSITIES = [f"mechanisms.{name}.required_density" for name in NAMES]
wall = tb.load(Path(__file__).with_name("nailed-wall.toml"), {"slope.mechanisms": NAMES, "surcharge": None})

# In sand the ground behind the wall rises at half the friction angle, so two inputs change together.
rows = [{"soil.0.friction_angle": angle, "slope.backslope": angle / 2} for angle in (25, 27.5, 30, 35, 40)]
sand = tb.chart(tb.changed(wall, {"title": "Sand, backslope φ/2"}), table=rows, y=DENSITIES)
print(*sand.save("gaessler-5a"))

# The paper speaks of a low surcharge without giving it. Here γh is 180 kPa.
changes = {"soil.0.cohesion": 18, "slope.backslope": 10, "surcharge.0.pressure": 9}
cohesive = tb.changed(wall, changes | {"title": "c/γh = 0.1, q/γh = 0.05, backslope 10°"})
print(*tb.chart(cohesive, {"soil.0.friction_angle": [15, 17.5, 20, 25, 30]}, y=DENSITIES).save("gaessler-5b"))
