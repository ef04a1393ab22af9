"""The footing's part of the report."""

from terrabound.kinds.footing.case import FootingCase
from terrabound.report.footing import load_chapters
from terrabound.report.parts import Chapter
from terrabound.report.strength import strength_chapters
from terrabound.result import Result

_BOUND = (
    "The bearing pressure is the vertical load at collapse over the full width, in plane strain. With associated flow "
    "each mechanism gives an upper bound on it: the ground carries no more, and may carry less. It includes no factor "
    "of safety and says nothing of settlement."
)
_METHODS = {
    "prandtl": (
        "In Prandtl's field a wedge sinks with the footing and pushes aside a log-spiral fan and a rising wedge on "
        "each side. The pressure follows from the rates of work, and is made least over the angles of the wedges. The "
        "field needs one friction angle, so it stays above any layer that has another."
    ),
    "spiral": "A block that turns with the footing on a log-spiral can cross all layers, and is searched beside it.",
    "characteristics": (
        "The method of stress characteristics integrates equilibrium and yield along the slip lines, with the soil's "
        "weight. Its net is refined until the pressure settles, and the remaining error is added to it."
    ),
}
_EXACT = (
    "For this clay the stress field of de Buhan and Salençon (1990) carries the same pressure, "
    "(π + 2) c + q + (1 + k) σ0, so the value is exact for the homogenised ground."
)
_EXACT_ON_COLUMNS = (
    "With columns throughout this clay, Prandtl's stress field carries the same pressure as his mechanism: half the "
    "perimeter of the yield locus, plus its width and the surcharge. So the value is exact for the homogenised ground."
)


def footing_chapters(case: FootingCase, result: Result) -> list[Chapter]:
    """Return the load to reach, the strength of each reinforced layer, and the method."""
    methods = [text for name, text in _METHODS.items() if name in result.mechanisms]
    return [
        *(load_chapters(case.safety, case.footing.width) if case.safety else ()),
        *strength_chapters(case.soil, case.strips),
        Chapter(
            "Method",
            [_BOUND, *methods, *[_EXACT_ON_COLUMNS if case.columns else _EXACT] * result.results["exact"]],
            "method",
        ),
    ]
