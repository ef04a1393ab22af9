"""The analytical answer for the user's own geometry."""

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.ground import ground_of
from terrabound.result import Finding, Result


def solve_model(case: ModelCase) -> Result:
    """Return the section of a case."""
    ground = ground_of(case)
    return Result(
        case=case,
        results={"factor_of_safety": None, "governing": None},
        headline=(Finding("factor_of_safety", "Factor of safety", None),),
        warnings=(*ground.warnings, "There is no analytical factor of safety. Run `terrabound bounds` to bracket it."),
        _solution=ground,
    )
