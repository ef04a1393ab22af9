"""The smear factor and the pore pressure in a unit cell under equal strain, after Walker and Indraratna (2006).

The spacing ratio is n = re/rw, the smear ratio s = rs/rw and the permeability ratio κ = kh/k0, with k0 the permeability
at the face of the drain. All functions broadcast.
"""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from terrabound_mechanisms.arrays import BoolArray, FloatArray
from terrabound_mechanisms.drains.arguments import demand, positive, within
from terrabound_mechanisms.drains.bands import Band, band_integral, undisturbed_integral
from terrabound_mechanisms.errors import InputError

Profile = Literal["ideal", "constant", "linear", "parabolic"]

_LARGEST_RATIO = 1e12
_CHUNK = 8192  # the temporary arrays of the closed form stay in the cache
_CANCELLED = 1e-3  # a difference that is this small against its terms is left to quadrature


def smear_factor(
    spacing_ratio: ArrayLike,
    smear_ratio: ArrayLike = 1.0,
    permeability_ratio: ArrayLike = 1.0,
    profile: Profile = "parabolic",
    *,
    short: bool = False,
) -> FloatArray:
    """Return μ = ∫ (n² - y²)² / (y k/kh) dy / (n² (n² - 1)), from y = 1 to n, without well resistance.

    `spacing_ratio` is n = re/rw, `smear_ratio` is s = rs/rw and `permeability_ratio` κ = kh/k0. `profile` is how the
    permeability varies across the smear zone.

    For the parabola this is eqs. 17b to 17d. The `short` form drops the terms in 1/n²: eqs. 17e, 1b and 1d.
    """
    n, s, kappa = _ratios(spacing_ratio, smear_ratio, permeability_ratio, profile)
    if profile != "parabolic":
        return _by_quadrature(n, s, kappa, profile, short)[()]
    flat = [np.reshape(array, -1) for array in (n, s, kappa)]
    factor, trusted = np.empty(n.size), np.empty(n.size, dtype=bool)
    for start in range(0, n.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        factor[part], trusted[part] = _parabolic(flat[0][part], flat[1][part], flat[2][part], short)
    if len(rest := np.flatnonzero(~trusted)):
        factor[rest] = _by_quadrature(flat[0][rest], flat[1][rest], flat[2][rest], profile, short)
    return factor.reshape(n.shape)[()]


def permeability_profile(
    radius_ratio: ArrayLike, smear_ratio: ArrayLike, permeability_ratio: ArrayLike, profile: Profile = "parabolic"
) -> FloatArray:
    """Return k/kh at y = r/rw. The parabola, eq. 5, is 1 - (1 - 1/κ) ((s - y)/(s - 1))² inside the smear zone.

    `radius_ratio` is y, `smear_ratio` is s = rs/rw and `permeability_ratio` κ = kh/k0. `profile` is how the
    permeability varies across the smear zone.
    """
    y = within("radius_ratio", radius_ratio, 1, _LARGEST_RATIO)
    _, s, kappa = _ratios(_LARGEST_RATIO, smear_ratio, permeability_ratio, profile)
    band, exponent = smear_band(s, kappa, profile)
    crossed = np.minimum((y - 1) / np.where(s > 1, s - 1, 1.0), 1.0)
    rise = crossed * (2 - crossed) if exponent == 2 else crossed
    inside = band.inner_permeability * (1 - crossed) ** exponent + band.outer_permeability * rise
    return np.where(y < s, inside, 1.0)[()]


def pore_pressure_ratio(
    radius_ratio: ArrayLike,
    spacing_ratio: ArrayLike,
    smear_ratio: ArrayLike = 1.0,
    permeability_ratio: ArrayLike = 1.0,
    profile: Profile = "parabolic",
    *,
    well_resistance: ArrayLike = 0.0,
) -> FloatArray:
    """Return the excess pore pressure at y = r/rw over its mean across the cell: eqs. 14 and 15 over eq. 17a.

    `radius_ratio` is y, `spacing_ratio` is n = re/rw, `smear_ratio` is s = rs/rw and `permeability_ratio` κ = kh/k0.
    `profile` is how the permeability varies across the smear zone.

    u/ū = (∫ (1 - y²/n²) / (y k/kh) dy + μw) / (μ + μw), from 1 to y, with μw the `well_resistance` at that depth.
    """
    n, s, kappa = _ratios(spacing_ratio, smear_ratio, permeability_ratio, profile)
    y, well = within("radius_ratio", radius_ratio, 1, _LARGEST_RATIO), within("well_resistance", well_resistance)
    demand(y <= n, "radius_ratio", "lies outside the cell. It must not exceed spacing_ratio", y)
    beyond = Band(s, n, np.ones(()), np.ones(()))
    rise = band_integral(*smear_band(s, kappa, profile), n, 1, y) + band_integral(beyond, 1, n, 1, y)
    return (rise + well) / (smear_factor(n, s, kappa, profile) + well)


def well_resistance(
    depth: ArrayLike,
    drainage_length: ArrayLike,
    horizontal_permeability: ArrayLike,
    discharge_capacity: ArrayLike,
    spacing_ratio: ArrayLike | None = None,
) -> FloatArray:
    """Return Hansbo's addition to μ at the depth z: π z (2l - z) kh/qw, in any one set of units (eq. 1c).

    `depth` is z, `drainage_length` l, `horizontal_permeability` kh and `discharge_capacity` qw.

    With `spacing_ratio` it has the factor 1 - 1/n² of the full form, eq. 17b.
    """
    z, length = within("depth", depth), positive("drainage_length", drainage_length)
    demand(z <= 2 * length, "depth", "lies below the drain. It must not exceed twice drainage_length", z)
    ratio = within("horizontal_permeability", horizontal_permeability) / positive(
        "discharge_capacity", discharge_capacity
    )
    share = 1.0 if spacing_ratio is None else _soil_share(_ratios(spacing_ratio, 1, 1, "ideal")[0])
    return np.pi * z * (2 * length - z) * ratio * share


def equivalent_smear_ratio(
    spacing_ratio: ArrayLike,
    smear_ratio: ArrayLike,
    permeability_ratio: ArrayLike,
    profile: Profile = "parabolic",
    *,
    short: bool = False,
) -> FloatArray:
    """Return s of the zone of constant permeability k0 that has the same μ, by the full forms or the short ones.

    `spacing_ratio` is n = re/rw. `smear_ratio` is s = rs/rw and `permeability_ratio` κ = kh/k0 of the given zone, and
    `profile` is how the permeability varies across the smear zone. `short` takes the short forms of μ.

    κ - 1 is divided out of both sides beforehand, so that κ = 1 gives the limit.
    """
    n, s, kappa = _ratios(spacing_ratio, smear_ratio, permeability_ratio, profile)
    if profile in ("ideal", "constant"):
        return s.copy()[()]
    intact = band_integral(*smear_band(s, kappa, profile), n, 0 if short else 2, intact=True)
    if short:
        return np.clip(s * np.exp(-intact), 1, s)
    target, ratio = undisturbed_integral(n, s) + intact, np.ones(n.shape)
    # The integral falls, and is convex, in ln y: Newton's method climbs to the root from y = 1 and never passes it.
    for _ in range(200):
        slope = np.maximum(((n - ratio) * (n + ratio) / n**2) ** 2, np.finfo(float).tiny)
        step = np.clip((undisturbed_integral(n, ratio) - target) / slope, 0, np.log(s / ratio))
        ratio = np.minimum(ratio * np.exp(step), s)
        if np.all(step < 1e-13):
            break
    return ratio[()]


def smear_band(smear_ratio: FloatArray, permeability_ratio: FloatArray, profile: Profile) -> tuple[Band, int]:
    """Return the smear zone as a band, and the exponent of its profile."""
    one, face = np.ones(()), 1 / permeability_ratio
    return Band(one, smear_ratio, face, face if profile == "constant" else one), 2 if profile == "parabolic" else 1


def _ratios(
    spacing_ratio: ArrayLike, smear_ratio: ArrayLike, permeability_ratio: ArrayLike, profile: Profile
) -> tuple[FloatArray, ...]:
    if profile not in get_args(Profile):
        raise InputError.at("profile", f"must be one of: {', '.join(get_args(Profile))}", profile)
    n = within("spacing_ratio", spacing_ratio, 1 + 1 / _LARGEST_RATIO, _LARGEST_RATIO)
    s = within("smear_ratio", smear_ratio, 1, _LARGEST_RATIO)
    kappa = within("permeability_ratio", permeability_ratio, 1 / _LARGEST_RATIO, _LARGEST_RATIO)
    demand(s <= n, "smear_ratio", "makes the smear zone wider than the cell. It must not exceed spacing_ratio", s)
    return tuple(np.broadcast_arrays(n, np.ones_like(s) if profile == "ideal" else s, kappa))


def _soil_share(n: FloatArray) -> FloatArray:
    return (n - 1) * (n + 1) / n**2


def _by_quadrature(n: FloatArray, s: FloatArray, kappa: FloatArray, profile: Profile, short: bool) -> FloatArray:
    inside = band_integral(*smear_band(s, kappa, profile), n, 0 if short else 2)
    return np.asarray(
        np.log(n / s) - 0.75 + inside if short else (inside + undisturbed_integral(n, s)) / _soil_share(n)
    )


def _parabolic(n: FloatArray, s: FloatArray, kappa: FloatArray, short: bool) -> tuple[FloatArray, BoolArray]:
    """Return the closed form, and where it has kept its digits.

    With y = s - d x and k = 1 - a x², it is built of the moments J_p = ∫ x^p / k dx from 0 to 1.
    """
    d, a = s - 1, (kappa - 1) / kappa
    with np.errstate(divide="ignore", invalid="ignore"):  # on the singularities, which are then not trusted
        root, half_log = np.sqrt(np.abs(a)), np.log(kappa) / 2
        angle = np.log1p(root) + half_log
        if a.min() < 0:
            angle = np.where(a < 0, np.arctan(root), angle)
        j0, j1 = angle / root, half_log / a
        pole = d * d - a * s * s
        inverse = d * (d * (np.log(s) - half_log) - a * s * j0) / pole  # ∫ dy / (y k)
        trusted = (np.abs(pole) > _CANCELLED * d * d) & (np.abs(a) > _CANCELLED)
        total = np.log(n / s) - 0.75 + inverse
        if short:
            return total, trusted
        j2, j3 = (j0 - 1) / a, (j1 - 0.5) / a
        first = d * (s * j0 - d * j1)  # ∫ y dy / k
        third = d * (s * s * (s * j0 - 3 * d * j1) + d * d * (3 * s * j2 - d * j3))  # ∫ y³ dy / k
        small, square = 1 / (n * n), s * s
        total += small * (square - 2 * first + small * (third - square * square / 4))
        return total / (1 - small), trusted & (total > 30 * _CANCELLED * (1 + inverse))
