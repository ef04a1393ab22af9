"""The reliability index of Gässler's first wall. The paper (1988) states 4.7, which these inputs do not reach."""

from pathlib import Path

import terrabound as tb

found = tb.reliability(tb.load(Path(__file__).with_name("nailed-wall-reliability.toml")), samples=50, seed=1)
low, high = found.sampling.index_interval
print(f"Index {found.index:.2f}; by {found.sampling.samples} samples, between {low:.2f} and {high:.2f}")
for key, value in found.inputs.items():
    print(f"{key}: {value.design:.1f} {value.unit} at the design point, partial factor {value.partial_factor:.2f}")
