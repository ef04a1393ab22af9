"""`terrabound solve`."""

from terrabound.commands.shared import AsJson, CaseFile, Settings, opened, print_result
from terrabound.jobs.solving import solve


def command(path: CaseFile, settings: Settings = None, as_json: AsJson = False) -> None:
    """Give the analytical answer alone, at once."""
    with opened(path, settings) as case:
        result = solve(case)
    print_result(result, as_json)
