"""The headline in the terminal."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from terrabound.cases.case import Case
from terrabound.cases.unit_systems import SI, Units
from terrabound.report.bounds import round_text
from terrabound.result import Finding
from terrabound_mechanisms.notices import Notice
from terrabound_meshes.bounds.outcome import Round


def summary(title: str, headline: Sequence[Finding], warnings: Iterable[Notice] = (), units: Units = SI) -> str:
    """Return findings in columns under `title`, and then the warnings."""
    headline = [finding.in_units(units) for finding in headline]
    labels = max((len(finding.label) for finding in headline), default=0)
    values = max((len(finding.text) for finding in headline if finding.standing), default=0)
    rows = [f"  {finding.label:{labels}}  {finding.text:{values}}  {finding.standing}".rstrip() for finding in headline]
    return "\n".join([title, *rows, *(f"Warning: {units.text(warning)}" for warning in warnings)])


def progress_text(done: Round, case: Case) -> str:
    """Return one round of the bounds in the units of `case`. Only a footing's bracket has a unit."""
    factor, _ = Units.of(case).unit("kPa" if getattr(case, "footing", None) else "")
    return round_text(replace(done, lower=done.lower and done.lower * factor, upper=done.upper and done.upper * factor))
