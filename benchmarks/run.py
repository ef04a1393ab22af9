"""Run all benchmarks, or those named, and print a Markdown table. The exit status is 1 if a target is missed."""

import importlib
import sys
from pathlib import Path


def main(names):
    names = names or sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    print("| Measure | Value | Target | Detail |\n|---|---|---|---|")
    missed = False
    for name in names:
        for row in importlib.import_module(f"bench_{name}").measure():
            limits = [
                f"{sign} {limit:g}" for sign, limit in (("≥", row.at_least), ("≤", row.at_most)) if limit is not None
            ]
            target = ", ".join(limits) + ("" if row.met else " **missed**")
            print(f"| {row.what} | {row.value:.3g} | {target} | {row.detail} |", flush=True)
            missed |= not row.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
