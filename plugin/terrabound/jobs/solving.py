"""The analytical answer."""

from dataclasses import replace

from terrabound.cases.case import Case
from terrabound.jobs.verdict import with_verdict
from terrabound.kinds import kind_named
from terrabound.result import Result
from terrabound_mechanisms.ground.inputs import slips


def solve(case: Case) -> Result:
    """Return the analytical answer to a `case`. It needs neither Gmsh nor VTK, and writes nothing."""
    result = kind_named(case.kind).solve(case)
    return with_verdict(replace(result, warnings=(*slips(case), *result.warnings), _html=_in_notebook))


def _in_notebook(result: Result) -> str:
    from terrabound.jobs.notebook import notebook_html

    return notebook_html(result)


def title_of(case: Case) -> str:
    """Return the case's own title, or else that of its kind."""
    return case.title or kind_named(case.kind).title
