"""The load on a footing, in the report."""

from collections.abc import Iterator

from terrabound.report.parts import Chapter, Table
from terrabound_mechanisms.safety.footings import SETS, required_pressure
from terrabound_mechanisms.safety.inputs import FootingSafety


def load_chapters(safety: FootingSafety, width: float) -> Iterator[Chapter]:
    """Yield the way from the applied load to the bearing pressure that must be reached."""
    names = ("DA1-1", "DA1-2") if safety.factors == "DA1" else (safety.factors,)
    sets, pressure = [SETS[name] for name in names], safety.pressure(width)
    rows = [
        ("Applied load (kN/m)", *[pressure * width] * len(sets)),
        ("Applied pressure (kPa)", *[pressure] * len(sets)),
    ]
    if safety.factors != "none":
        variable = 1.0 if safety.variable_share is None else safety.variable_share
        rows += [
            ("Share of it that is variable", *[variable] * len(sets)),
            ("Factor on the permanent part", *(each.permanent for each in sets)),
            ("Factor on the variable part", *(each.variable for each in sets)),
            ("Factor on the resistance", *(each.resistance for each in sets)),
        ]
    reached = [required_pressure(safety.model_copy(update={"factors": name}), width) for name in names]
    rows += [("Required factor", *[safety.required or 1.0] * len(sets)), ("Bearing pressure to reach (kPa)", *reached)]
    header = ("Quantity", *(names if safety.factors != "none" else ("Value",)))
    yield Chapter("The load to reach", [Table("", header, rows, mixed=True)])
