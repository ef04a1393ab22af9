"""The lower bound that a verdict may count: one that owes nothing to help which the case does not ask for."""

from __future__ import annotations

from dataclasses import replace

from terrabound.kinds.stability.columns import TOO_COARSE
from terrabound.result import SectionResult
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.unasked_help import unaided, unasked_help
from terrabound_mechanisms.methods.analysis import Analysis, analyse, analyse_footing
from terrabound_mechanisms.safety.factors import NO_FACTORS
from terrabound_meshes.bounds.options import BoundsOptions
from terrabound_meshes.bounds.outcome import Bounds

_CELLS = 1500  # by default: a closer call is left undecided, and the verdict names the key that settles it


def counted(result: SectionResult, lower: float | None, required: float) -> tuple[float | None, str]:
    """Return what counts of the `lower` bound of `result`, and the help on which a pass would rest, if it does."""
    if lower is None:
        return None, ""
    section, bounds = result.analyses[0].section, result.bounds
    if lower >= required and any(getattr(warning, "code", "") in TOO_COARSE for warning in result.warnings):
        return None, "the columns homogenised, and they are too stout or too far apart for that. Draw them as zones"
    if lower >= required and (helps := list(unasked_help(section))):
        left = bounds.unaided_lower if bounds else None
        return left and min(left, lower), "" if left and left >= required else "; and with ".join(helps)
    left = lower * (1 - _owed_to_skin(bounds, section)) if bounds else lower
    if left < required <= lower:
        depth = "" if section.footing else f", or {'slope' if section.is_open else 'model'}.minimum_depth"
        return left, f"cohesion that the bounds add at the surface. Give soil.cohesion{depth}"
    return left, ""


def with_unaided_lower(result: SectionResult, found: Bounds, required: float, options: BoundsOptions) -> Bounds:
    """Return the bracket `found`. If it would pass with help that was not asked for, prove it again without."""
    from terrabound_meshes.bounds.situation import Situation

    if found.lower is None or found.lower < required or not any(unasked_help(result.analyses[0].section)):
        return found
    budget = options.max_elements or (None if options.gap else _CELLS)
    lowers, to_decide = [], options.model_copy(update={"gap": 1.0, "reinforcement": None, "max_elements": budget})
    for situation in result.situations:
        bare = unaided(replace(situation.section, slices=None, sizes_nails=False))
        if (analysis := _standing(bare, required)) is None:
            return found
        again = Situation(analysis, found.quantity, to_decide, required=required).bounds()
        if again.lower is None or again.outcome == "edge_of_domain":
            return found
        lowers.append(again.lower * (1 - _owed_to_skin(again, bare)))
    return replace(found, unaided_lower=min(lowers))


def _standing(section: Section, required: float) -> Analysis | None:
    """Return the mechanisms of `section`, unless one fails. Most often a spiral out of the face soon shows that."""
    if not section.footing and analyse(section, names=["face_spiral"]).value < required:
        return None
    analysis = analyse_footing(section, NO_FACTORS) if section.footing else analyse(section)
    return None if analysis.value < required else analysis


def _owed_to_skin(bounds: Bounds, section: Section) -> float:
    """With a minimum depth, the case asks for the skin."""
    share = max(each.skin_effect for each in (bounds, *bounds.situations))
    return 0.0 if section.minimum_depth else min(max(share, 0.0), 1.0)
