"""The parabola through measured permeabilities, as in Fig. 1 of Walker and Indraratna (2006)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.arguments import demand, positive
from terrabound_mechanisms.errors import InputError

_REACH = 3.0  # the edge of the zone is looked for up to this many times the radius of the last reading
_TRIALS = 400


@dataclass(frozen=True)
class ParabolaFit:
    """A least-squares fit, in the units of the readings. The residuals are fitted less measured, over kh."""

    radius: float
    permeability_ratio: float
    undisturbed_permeability: float
    rms_residual: float
    largest_residual: float


def fit_parabola(
    radii: ArrayLike, permeabilities: ArrayLike, drain_radius: float, undisturbed_permeability: float | None = None
) -> ParabolaFit:
    """Fit k = kh - (kh - k0) ((rs - r)/(rs - rw))², level beyond rs, to readings in any order (eq. 5).

    The readings are `permeabilities` at `radii`, in any one set of units. `drain_radius` is rw. kh is fitted too,
    unless it is given as `undisturbed_permeability`. For each rs the fit is linear, so only rs is searched.
    """
    face = float(positive("drain_radius", drain_radius))
    radius, measured = positive("radii", radii), positive("permeabilities", permeabilities)
    if radius.ndim != 1 or radius.shape != measured.shape:
        raise InputError.at("permeabilities", "must be a list with one entry for each of the radii")
    demand(radius >= face, "radii", f"lies inside the drain, whose radius is {face:g}", radius)
    stations, scale = np.unique(radius), float(measured.max())
    known = None
    if undisturbed_permeability is not None:
        known = float(positive("undisturbed_permeability", undisturbed_permeability)) / scale
    if len(stations) < (unknowns := 3 if known is None else 2):
        raise InputError.at("radii", f"must hold at least {unknowns} different radii, to fit as many values")

    def fitted(edge: float) -> tuple[float, float, FloatArray]:
        return _linear_fit(np.maximum((edge - radius) / (edge - face), 0) ** 2, measured / scale, known)

    def misfit(edge: float) -> float:
        return float(np.sum(fitted(edge)[2] ** 2))

    # A zone that holds one reading alone fits it with any radius, so it must reach the second.
    edges = np.geomspace(stations[1], _REACH * stations[-1], _TRIALS)
    best = int(np.argmin([round(misfit(edge), 14) for edge in edges]))
    if best == _TRIALS - 1:
        raise InputError.at("permeabilities", "do not level off, so no parabola fits. Add readings further out")
    bracket = (edges[max(best - 1, 0)], edges[best + 1])
    edge = float(minimize_scalar(misfit, bounds=bracket, method="bounded", options={"xatol": 1e-12 * face}).x)
    outer, inner, residuals = fitted(edge)
    if min(inner, outer) <= 1e-6:
        problem = "give a parabola that reaches zero. Add a reading nearer the drain, or use them as they are"
        raise InputError.at("permeabilities", problem)
    largest = float(residuals[np.abs(residuals).argmax()])
    return ParabolaFit(edge, outer / inner, outer * scale, float(np.mean(residuals**2) ** 0.5 / outer), largest / outer)


def _linear_fit(shape: FloatArray, measured: FloatArray, known: float | None) -> tuple[float, float, FloatArray]:
    """Return kh, k0 and the residuals of k = kh - (kh - k0) shape."""
    if known is None:
        outer, drop = np.linalg.lstsq(np.column_stack([np.ones_like(shape), -shape]), measured)[0]
    else:
        outer, drop = known, shape @ (known - measured) / (shape @ shape)
    return float(outer), float(outer - drop), outer - drop * shape - measured
