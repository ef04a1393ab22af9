"""The families of mechanisms: where each applies, and the grid from which its search starts.

An optimum often sits on a feature: the edge of a load, a corner of the surface, the tail of a nail. So the grids pass
through these.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.nails.two_body import Rear, TwoBody, rear_boundary
from terrabound_mechanisms.slopes.balance import Loading
from terrabound_mechanisms.slopes.grazing import Grazing, weak_layers
from terrabound_mechanisms.slopes.ground import Ground
from terrabound_mechanisms.slopes.hunt import Evaluator
from terrabound_mechanisms.slopes.one_body import OneBody, place_of
from terrabound_mechanisms.slopes.profile import Profile
from terrabound_mechanisms.slopes.surface import main_face, mirrored
from terrabound_mechanisms.slopes.zones import faced_heights

_FEATURES = 8  # of one sort on one axis
_FIXED = np.zeros(1)
_BULGES = np.array([0.0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0])
_ONE_FRICTION = "needs one friction angle behind the face, and these layers differ. The spirals cover them"


@dataclass(frozen=True, eq=False)
class Family:
    """Candidates of one mechanism. A mechanism may have several families."""

    name: str
    evaluate: Evaluator
    loading: Loading
    axes: tuple[FloatArray, ...]
    starts: int


def families(ground: Ground, names: set[str]) -> tuple[list[Family], dict[str, str]]:
    """Return the families of the mechanisms in `names` that apply, and the reason for each mechanism that does not."""
    loading = Loading(ground)
    profile = loading.profile
    found, reasons = _one_body(loading, _faced(profile)), {}
    if profile.ground.firm_level >= 0:
        reasons["deep_spiral"] = "passes under the toe, where the ground is firm"
    mixed = profile.layered and np.ptp(profile.face_frictions) > 0
    if mixed:
        reasons["circle"] = _ONE_FRICTION
    if names & {"two_wedge", "two_spiral"}:
        rear = rear_boundary(profile)
        if rear is None or mixed:
            no_rear = "parts its two bodies behind a reinforced zone, and this section has no such boundary"
            reasons |= dict.fromkeys(("two_wedge", "two_spiral"), no_rear if rear is None else _ONE_FRICTION)
        else:
            found += _two_body(loading, rear)
    if not profile.fall:
        reasons["back_spiral"] = "is for ground that faces the other way, and there is none"
    elif "back_spiral" in names:
        face = main_face(mirrored(ground.surface, -ground.facing)) * [-ground.facing, 1]
        back = Loading(replace(ground, face=face, facing=-ground.facing))
        found += [replace(f, name="back_spiral") for f in _one_body(back, np.empty((0, 2))) if "spiral" in f.name]
    reasons = {name: reason for name, reason in reasons.items() if name in names}
    return [family for family in found if family.name in names and family.name not in reasons], reasons


def _faced(profile: Profile) -> FloatArray:
    """Return the stations between which each row holds the face, in order. Smeared nails hold it everywhere."""
    ground = profile.source
    if ground.smeared or not ground.bars:
        return np.empty((0, 2))
    spans = np.sort(faced_heights(ground), axis=0)
    edges = [[ground.face_point(low, behind_bench=True), ground.face_point(high)] for low, high in spans]
    return profile.station_of(profile.inward(np.array(edges)).ravel()).reshape(-1, 2)


def _axis(low: float, high: float, count: int, *features: ArrayLike) -> FloatArray:
    """Return `count` even ticks, with those of `features` that lie between them."""
    marks = np.concatenate([np.zeros(0), *features])
    ticks = np.sort(np.concatenate([np.linspace(low, high, count), marks[(marks > low) & (marks < high)]]))
    return ticks[np.diff(ticks, prepend=-np.inf) > 1e-7]


def _some(values: FloatArray, count: int = _FEATURES) -> FloatArray:
    return values if len(values) <= count else values[np.linspace(0, len(values) - 1, count).round().astype(int)]


def _corners(profile: Profile, sign: int) -> FloatArray:
    """Return the places of the sharpest hollows (1) or brows (-1) of the surface."""
    lengths = np.diff(profile.stations)
    sharpness = sign * profile.bends[1:-1] * np.sqrt(np.minimum(lengths[:-1], lengths[1:]))
    sharpest = np.argsort(-sharpness, kind="stable")[:_FEATURES]
    return place_of(profile, profile.stations[1:-1][sharpest[sharpness[sharpest] > 0]])


def _load_edges(profile: Profile) -> FloatArray:
    heaviest = sorted(profile.ground.loads, key=lambda load: -load.pressure)[:_FEATURES]
    x = np.array([edge for load in heaviest for edge in (load.left, load.right) if abs(edge) < 2 * profile.reach])
    return place_of(profile, np.interp(x, profile.surface.real, profile.stations))


def _outcrops(profile: Profile) -> FloatArray:
    """Return places just above those at which one layer gives way to another along the face."""
    if not profile.layered:
        return np.zeros(0)
    places = np.linspace(0, 1, 401)
    inside = profile.point_at(places * profile.face_length) + 1e-6 * profile.height * (1 - 1j)
    return _some(places[1:][np.diff(profile.layer_at(inside)) != 0])


def _intricate(profile: Profile) -> bool:
    """Return whether the section has anything that may give a mechanism many optima."""
    ground = profile.source
    rows = bool(ground.bars) and not ground.smeared
    strip_loads = any(np.isfinite(load.right - load.left) for load in ground.loads)
    zones = any(strips.length for strips in ground.strips)
    return rows or strip_loads or zones or profile.layered or len(profile.surface) > 4 or ground.water is not None


def _one_body(loading: Loading, faced: FloatArray) -> list[Family]:
    profile, evaluate = loading.profile, OneBody(loading, faced)
    fine = _intricate(profile)
    scale, starts = (2, 3) if fine else (1, 2)
    front, back = place_of(profile, np.array([-profile.reach, profile.face_length + profile.reach]))
    hollows, brows, loads, outcrops = (
        _corners(profile, 1),
        _corners(profile, -1),
        _load_edges(profile),
        _outcrops(profile),
    )
    rising = np.flatnonzero(np.diff(profile.surface.imag) > 0)
    # Slides on a backslope without end are all alike, so the nearest stand for the rest.
    foot, top = place_of(profile, profile.stations[[rising[0], rising[-1] + 1]])
    top = min(top, back - 0.1) if profile.stations[rising[-1] + 1] < profile.stations[-1] else 1.5
    brow = float(brows[brows > 0].min(initial=1.0))
    facing = _some(place_of(profile, np.unique(faced)), 2 * _FEATURES)
    bulges = _axis(0, 1, 15, [0.02]) if profile.layered else _BULGES

    def upper(low: float, count: int) -> FloatArray:
        near = _axis(low, 1.5, max(round(count * scale * (1.5 - low)), 2), brows, loads, outcrops, [1.02, 1.06])
        return _axis(low, back, 2, near[near >= low], np.linspace(1.5, back, 3 * scale + 3), brows, loads)

    # Where the friction changes, a spiral that is aimed at the face may still come out behind the crest.
    through_toe = upper(brow if profile.one_friction else 0.7 * brow, 12)
    on_face = _axis(0, top, 4 * scale + 1, hollows, outcrops, facing, [0.93, 0.98] if len(loads) else [])
    in_front = _axis(front, -1e-3, 3 * scale + 3, hollows, loads, [-0.03, -0.12])
    grids = {
        "wedge": (_FIXED, _axis(brow, back, 40 * scale**2, through_toe, [brow + 1e-3]), _FIXED),
        "circle": (_FIXED, through_toe, bulges),
        "spiral": (_FIXED, through_toe, bulges),
        "deep_spiral": (in_front, upper(max(min(foot, 0.0), front) + 0.25, 4), bulges),
        "face_spiral": (on_face, upper(0.1, 4), bulges),
    }
    if profile.ground.firm_level >= 0:
        del grids["deep_spiral"]
    found = [Family(name, evaluate, loading, axes, starts) for name, axes in grids.items()]
    grazing, contacts = Grazing(evaluate), np.linspace(-0.5, 1.5, 21)
    for layer in weak_layers(profile) if profile.layered else ():
        for name, side in (("deep_spiral", -1.0), ("face_spiral", 1.0)):
            if name in grids and (side < 0 or shapely.bounds(profile.outlines[layer])[3] > 0):
                axes = (contacts, np.linspace(-2, 3, 21), np.array([float(layer)]), np.array([side]))
                found.append(Family(name, grazing, loading, axes, 2))
    return found


def _two_body(loading: Loading, rear: Rear) -> list[Family]:
    profile, evaluate = loading.profile, TwoBody(loading, rear)
    near, far = place_of(profile, np.array([rear.station + 1e-3 * profile.height, profile.face_length + profile.reach]))
    across = 1j * rear.along
    tails = ((rear.tails - rear.foot) * across.conjugate()).real / ((rear.top - rear.foot) * across.conjugate()).real
    loads, starts = _load_edges(profile), 3 if _intricate(profile) else 2

    def places(count: int) -> FloatArray:
        return _axis(near, far, count // 2, loads, np.linspace(near, near + 0.5, count))

    planes = (_axis(0, 0.99, 16, _some(tails, 24)), places(12), _FIXED, _FIXED)
    arcs = (_axis(0, 0.99, 7), places(6), np.array([-1.3, -0.6, -0.25, 0, 0.25, 0.6, 1.3]), np.array([0, 0.35, 1.3]))
    return [Family("two_wedge", evaluate, loading, planes, starts), Family("two_spiral", evaluate, loading, arcs, 3)]
