"""The footing's part of the report."""

from terrabound.kinds.footing.case import FootingCase
from terrabound.report.parts import Chapter, Table
from terrabound.report.strength import strength_chapters
from terrabound.result import Result

_METHOD = (
    "A wedge sinks with the footing and pushes aside a log-spiral fan and a rising wedge on each side. The bearing "
    "pressure is found from the rates of work over this field, and is made least over the angles of the wedges. "
    "With associated flow it is an upper bound: the ground carries no more, and may carry less."
)
_LAYERS = (
    "Prandtl's field needs one friction angle, so it stays above any layer that has another. A block that turns with "
    "the footing on a log-spiral, and can cross all layers, is searched beside it."
)
_EXACT = (
    "For this clay the stress field of de Buhan and Salençon (1990) carries the same pressure, "
    "(π + 2) c + q + (1 + k) σ0, so the value is exact for the homogenised ground."
)
_NO_MARGIN = (
    "The value is a collapse pressure in plane strain. It includes no factor of safety and says nothing of settlement."
)


def footing_chapters(case: FootingCase, result: Result) -> list[Chapter]:
    """Return the method, the mechanisms, and the strength of each reinforced layer."""
    paragraphs = [_METHOD, *[_LAYERS] * (len(case.soil) > 1), *[_EXACT] * result.results["exact"], _NO_MARGIN]
    rows = [(name, m.values["bearing_pressure"], "upper bound") for name, m in result.mechanisms.items()]
    table = Table("Mechanisms", ("Mechanism", "Bearing pressure (kPa)", "Type of result"), rows)
    return [Chapter("Method", [*paragraphs, table]), *strength_chapters(case.soil, case.strips)]
