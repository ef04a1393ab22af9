"""The displacement method's part of the report."""

from terrabound.kinds.slope.sheets_pictures import comparison_chart, curve_chart, profile_chart
from terrabound.kinds.slope.sheets_results import millimetres
from terrabound.report.parts import Chapter, Picture, Table
from terrabound_mechanisms.arrays import Document

_METHOD = (
    "The mass above a log-spiral through the toe is let settle at the crest. Each sheet bends into a membrane at the "
    "spiral and draws on its anchorage, until its stretch and slip add up to the movement. That gives its tension and "
    "inclination, after Lemonnier, Soubra and Kastner (1998). The factor of safety divides the soil's strength until "
    "the worst spiral is in balance with these tensions.",
    "The paper covers one sheet. The balance of the whole slope is Terrabound's own reconstruction, and has not been "
    "checked against a measured wall. Its factor of safety belongs to one displacement and is an estimate, not a "
    "bound. It is a different quantity from the ultimate factor of safety, for which every sheet gives all that its "
    "strength and pull-out allow.",
)
_TIE_BACK = (
    "The tie-back wedge gives each sheet Rankine's active thrust on its band of the face, which it takes as vertical. "
    "It uses the soil's full strength, and so compares with the tensions at a factor of safety of 1."
)
_CHECKS = {"strength": "strength", "anchorage_behind": "anchorage behind", "anchorage_in_front": "anchorage in front"}


def method_chapter(method: Document) -> Chapter:
    """Return the method, the curve, and the state of each sheet."""
    at, sheets = f"at {millimetres(method['top_displacement'])}", method["sheets"]
    header = (
        "Height (m)",
        "Status",
        "Tension (kN/m)",
        "Strain (%)",
        "Angle (°)",
        "Spiral's slope (°)",
        "Settlement (mm)",
    )
    states = [
        (s["height"], s["status"], s["tension"], 100 * s["strain"], s["angle"], s["slip_angle"], 1000 * s["settlement"])
        for s in sheets
    ]
    keys = ("height", "strength", "elastic_share_behind", "elastic_share_in_front", "facing_tension")
    checks = [
        (*(s[key] for key in keys), ", ".join(map(_CHECKS.__getitem__, s["failed_checks"])) or None) for s in sheets
    ]
    checked = ("Height (m)", "Strength (kN/m)", "Elastic behind", "Elastic in front", "At the facing (kN/m)", "Fails")
    parts: list[str | Table | Picture] = [
        *_METHOD,
        Picture("Factor of safety against the settlement of the crest", curve_chart(method)),
        Table(f"The sheets on the critical spiral {at}", header, states),
        Table(f"Checks {at}, with the share of each anchorage that is still elastic", checked, checks),
        Picture(f"Tension along the sheets {at}", profile_chart(method)),
    ]
    if method["tie_back_tensions"]:
        limit = method["at_limit"]["tensions"] if method["at_limit"] else [None] * len(sheets)
        columns = ([s["height"] for s in sheets], method["tensions"], limit, method["tie_back_tensions"])
        names = ("Height (m)", f"{at.capitalize()} (kN/m)", "At a factor of 1 (kN/m)", "Tie-back wedge (kN/m)")
        parts += [_TIE_BACK, Table("Tensions compared", names, list(zip(*columns, strict=True)))]
    parts.append(Picture("Tension against height", comparison_chart(method)))
    return Chapter("Displacement method", parts)
