"""Bishop's and Spencer's methods of slices, as rows of the table of methods. They are estimates, not bounds."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.ground.face import face_towards
from terrabound_mechanisms.ground.features import features
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.profile import Profile
from terrabound_mechanisms.methods.answer import TIE, Answer, Answers, Limit
from terrabound_mechanisms.methods.method import Method
from terrabound_mechanisms.methods.rigid_bodies.goals import GREATEST_FACTOR, LEAST_FACTOR
from terrabound_mechanisms.methods.rigid_bodies.scope import needs_face
from terrabound_mechanisms.methods.slices.equilibrium import (
    LEAST_M,
    Equations,
    Root,
    bishop_factors,
    spencer_factors,
    spencer_roots,
)
from terrabound_mechanisms.methods.slices.forces import sliced
from terrabound_mechanisms.methods.slices.given import given_surface
from terrabound_mechanisms.methods.slices.search import SLICES, SurfaceSearch
from terrabound_mechanisms.methods.slices.slicer import Slicer
from terrabound_mechanisms.methods.slices.surfaces import Surfaces
from terrabound_mechanisms.methods.slices.table import answer_of

_POLYLINE = "spencer_polyline"
_STEEPEST_THRUST = math.radians(60)
_NEAR = 1.02  # Spencer's least factor is seldom further above Bishop's
_PASSED_OVER = "The equations have no sound root on Bishop's circle, so the search may have missed a lower factor."
_NO_CIRCLE = "finds no circle that can fail and on which its equations have a sound root"
_WITHIN_LIMITS = ", with its upper end within slices.entry and its lower end within slices.exit"
_AT_A_LIMIT = "The surface ends on a limit of slices.{}. One beyond that may have a lower factor."

_FEATURES = features(
    "ground that is not in level layers",
    "a tension cut-off",  # slices take none, and remark on tension
    "a sloping water table",
    "a layer's own water",
    "a field of pore pressures",
    "excess pore pressure",
    "cohesion that changes with depth",
    "strength gained by consolidation",
    "a tension crack",
    "a minimum depth of slip",
    "a load that varies",
    "an inclined load",
    "an earthquake",
    "a vertical earthquake",
    "strips",
    "strips over a limited zone",
    "nails",
    "sheets",
    "anchors",
)


def _is_given(section: Section) -> bool:
    return bool(section.slices and (section.slices.circle or section.slices.surface))


def _needs_table(section: Section) -> str | None:
    if section.slices is None:
        return "runs when the case has a [slices] table"
    return None if _is_given(section) else needs_face(section)


def _needs_circle(section: Section) -> str | None:
    is_polyline = section.slices and section.slices.surface
    return "needs a circle, and slices.surface is a polyline" if is_polyline else _needs_table(section)


def _needs_search(section: Section) -> str | None:
    return "is a search, and [slices] gives the surface" if _is_given(section) else _needs_table(section)


def _slicers(section: Section) -> Iterator[Slicer]:
    """Yield the section as seen by a mass that slides out of the main face, and by one that slides the other way."""
    assert section.surface is not None
    main = section.face or face_towards(section.surface, 1)
    yield Slicer(Profile(section, main))
    back = face_towards(section.surface, -main.facing)
    if back.height or _is_given(section):
        yield Slicer(Profile(replace(section, seismic=-section.seismic) if section.seismic_reverses else section, back))


def _solved(name: str, slicer: Slicer, surface: Surfaces, limit: Limit | None = None) -> Answer | str:
    """Return the answer on one surface, or say why there is none."""
    mass = sliced(slicer, surface, SLICES)
    if not mass.in_ground[0]:
        return "cannot use its surface, which leaves the soil: it enters firm ground or a support, or the air"
    equations = Equations.of(mass)
    if name != "bishop":
        roots = spencer_roots(equations)
        no_root = "has no root on its surface: at no inclination of the forces between slices do both equations hold"
        return answer_of(name, slicer.profile, mass, roots, limit) if roots else no_root
    factor = float(bishop_factors(equations, LEAST_M)[0])
    if math.isnan(factor):
        return "has no root on its circle, whose lower end is too steep"
    if factor == math.inf:
        return f"finds that its circle stands with the strength divided by {GREATEST_FACTOR:g}"
    if not factor:
        return f"finds that its circle fails even with {1 / LEAST_FACTOR:g} times the strength"
    return answer_of(name, slicer.profile, mass, [Root(factor, 0.0)], limit)


def _least(found: Sequence[Answer | str]) -> Answer | str:
    """Return the answer with the least factor, the first of two that tie, or else the first reason."""
    answers = [each for each in found if isinstance(each, Answer)]
    least = min((each.value for each in answers), default=math.inf)
    return next((each for each in answers if each.value <= least * (1 + TIE)), found[0])


def _on_given(name: str, slicers: Sequence[Slicer]) -> Answer | str:
    """Solve the given surface for each way that its mass may slide."""
    found: list[tuple[float, Answer | str]] = []
    for slicer in slicers:
        assert slicer.section.slices is not None
        surface = given_surface(slicer, slicer.section.slices)
        if isinstance(surface, str):
            found.append((0.0, f"cannot use the surface in [slices], which {surface}"))
        else:
            rise = (surface.upper + 1j * surface.crack - surface.lower).imag.item()
            found.append((round(rise / slicer.section.size, 4), _solved(name, slicer, surface)))
    # Uphill a mass can only be dragged, by reinforcement at its full capacity.
    return _least([each for rise, each in sorted(found, key=lambda pair: -pair[0]) if rise >= 0])


def _searched(name: str, search: SurfaceSearch, surface: Surfaces) -> Answer | str:
    """Return the answer on a surface that `search` found, with a remark on each limit of the case that it sits on."""
    answer = _solved(name, search.slicer, surface, search.limit(surface))
    if isinstance(answer, Answer):
        answer.at_failure.values["remarks"] += [_AT_A_LIMIT.format(key) for key in search.ends.reached_by(surface)]
    return answer


def _on_circles(search: SurfaceSearch, names: Sequence[str]) -> Answers:
    """Search for Bishop's circle, and then for Spencer's, which is also tried on Bishop's."""
    found: Answers = dict.fromkeys(names, _NO_CIRCLE + (_WITHIN_LIMITS if search.ends.limits else ""))
    bishop = search.critical_circle(bishop_factors) if "bishop" in names else None
    if bishop:
        found["bishop"] = _searched("bishop", search, bishop)
    if "spencer" in names and (circle := search.critical_circle(spencer_factors)):
        found["spencer"] = spencer = _searched("spencer", search, circle)
        rough = found.get("bishop")
        if bishop and isinstance(spencer, Answer) and isinstance(rough, Answer) and spencer.value > _NEAR * rough.value:
            if np.isnan(spencer_factors(Equations.of(sliced(search.slicer, bishop, SLICES))))[0]:
                spencer.at_failure.values["remarks"].append(_PASSED_OVER)
            else:
                found["spencer"] = _least([spencer, _searched("spencer", search, bishop)])
    return found


def _polyline_factors(equations: Equations) -> FloatArray:
    """A polyline can bend to suit a root at which the slices hang on each other by shear alone, far below the truth."""
    return spencer_factors(equations, _STEEPEST_THRUST)


def _on_polylines(
    searches: Sequence[SurfaceSearch], guides: Sequence[Answer], circle: Answer | str | None
) -> Answer | str:
    """Search from the slip line of each guide. The answer is worth giving only if it is below that on circles."""
    found: list[Answer | str] = ["finds no polyline near the other mechanisms on which its equations have a sound root"]
    for guide in (each.at_failure for each in guides):
        outer = [line.points for line in guide.slip_lines if not line.inner]
        for search in (each for each in searches if outer and each.slicer.profile.face.facing == guide.facing):
            line = search.critical_polyline(_polyline_factors, search.slicer.profile.inward(np.concatenate(outer)))
            found += [_searched(_POLYLINE, search, line)] if line else []
    best = _least(found)
    if isinstance(best, Answer) and isinstance(circle, Answer) and best.value >= circle.value:
        return "finds no polyline that is more critical than Spencer's circle"
    return best


def _solve(section: Section, names: Sequence[str], earlier: Mapping[str, Answer]) -> Answers:
    slicers = list(_slicers(section))
    if _is_given(section):
        return {name: _on_given(name, slicers) for name in names}
    searches = [SurfaceSearch(slicer) for slicer in slicers]
    if missed := searches[0].ends.off_the_ground:
        return dict.fromkeys(names, f"cannot search, because slices.{missed} lies beyond the ends of the ground")
    each_way = [_on_circles(search, [name for name in names if name != _POLYLINE]) for search in searches]
    found = {name: _least([way[name] for way in each_way]) for name in each_way[0]}
    if _POLYLINE in names:
        mechanism = earlier.get("blocks") or min(earlier.values(), key=lambda each: each.value, default=None)
        guides = [each for each in (mechanism, found.get("spencer")) if isinstance(each, Answer)]
        found[_POLYLINE] = _on_polylines(searches, guides, found.get("spencer"))
    return found


SLICE_METHODS = (
    Method("bishop", "factor_of_safety", False, _FEATURES, _needs_circle, _solve),
    Method("spencer", "factor_of_safety", False, _FEATURES, _needs_table, _solve),
    Method(_POLYLINE, "factor_of_safety", False, _FEATURES, _needs_search, _solve),
)
