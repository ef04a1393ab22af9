"""The headline in the terminal."""

from collections.abc import Iterable, Sequence

from terrabound.cases.unit_systems import SI, Units
from terrabound.result import Finding


def summary(title: str, headline: Sequence[Finding], warnings: Iterable[str] = (), units: Units = SI) -> str:
    """Return findings in columns under `title`, and then the warnings."""
    headline, warnings = [finding.in_units(units) for finding in headline], map(units.text, warnings)
    labels = max((len(finding.label) for finding in headline), default=0)
    values = max((len(finding.text) for finding in headline if finding.standing), default=0)
    rows = [f"  {finding.label:{labels}}  {finding.text:{values}}  {finding.standing}".rstrip() for finding in headline]
    return "\n".join([title, *rows, *(f"Warning: {warning}" for warning in warnings)])
