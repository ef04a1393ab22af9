"""Soil and reinforcement as the MFront behaviours that come with OpenGeoSys."""

import math
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_meshes.cards.limitations import interfaces_of
from terrabound_meshes.cards.materials import TRANSVERSE_STIFFNESS, DeckSoil, cutoff_warnings, default_modulus
from terrabound_meshes.cards.names import safe_names
from terrabound_meshes.cards.ogs import project as xml
from terrabound_meshes.cards.ogs.project import tag
from terrabound_meshes.cards.plan import DeckPlan, Push, Reduction

# Past this Lode angle, in degrees, the corners of the criterion are rounded. That leaves the strength in plane strain
# as it is, and the rounder they are, the better Newton's method converges.
_SOIL_TRANSITION = 12.0
_SOLID_TRANSITION = 28.0  # out of plane strain the corners carry load, so they are rounded less
_FIBRE_TRANSITION = 25.0
_APEX = 0.1  # the share of the tensile strength c cot φ that rounding the apex takes away
_STIFFENING = 1e4
# Times that, where sleeves or interfaces strain more still. At 100, the rounding of MFront stalls a small slope.
_THIN_LAYERS_UNDER_A_FOOTING, _THIN_LAYERS_IN_A_SLOPE = 100, 10
_AXES = ("along", "across", "third_axis")


def soil_standing(plan: DeckPlan) -> str:
    """Say how well the behaviour stands for the soils."""
    flow = "associated flow" if all(soil.dilatancy_angle is None for soil in plan.soils) else "its dilatancy"
    corners = "" if plan.model.space == "plane_strain" else ", and for rounded corners, which take up to 3 % off"
    return (
        f"Soil: exact Mohr-Coulomb strength with {flow}, but for a rounded apex, which takes {_APEX:.0%} off the "
        f"strength in equal tension{corners}"
    )


def _fibre_cohesion() -> float:
    """Return the cohesion that gives a uniaxial yield stress of 1. That stress lies on a rounded corner.

    The rounding is a parabola in sin 3θ that joins the Tresca hexagon with the same slope and curvature.
    """
    angle = math.radians(_FIBRE_TRANSITION)
    sine, cosine = math.sin(3 * angle), math.cos(3 * angle)
    slope = (math.sin(6 * angle) * math.cos(angle) - 6 * math.cos(6 * angle) * math.sin(angle)) / (18 * cosine**3)
    bend = -(cosine * math.cos(angle) + 3 * sine * math.sin(angle)) / (18 * cosine**3)
    return (math.cos(angle) + slope * (1 - sine) + bend * (1 - sine**2)) / math.sqrt(3)


def adapted(plan: DeckPlan) -> DeckPlan:
    """Return `plan` with moduli that OpenGeoSys can work with, and with warnings of all that it changes.

    If one step takes a fibre across its whole elastic range, MFront returns the stress to the limit that it came from,
    and the collapse load comes out too low. If it is very soft, the soil strains too far to converge before it yields.
    """
    overlays, notes, changed = [], [], []
    for overlay in plan.overlays:
        usual = default_modulus(overlay.family, overlay.strength.max(), plan.yield_strain)
        modulus = overlay.modulus if usual / 2 <= overlay.modulus <= usual else usual
        overlays.append(replace(overlay, modulus=modulus))
        if modulus != overlay.modulus:
            changed.append(repr(overlay.family.name))
    if changed:
        notes.append(
            f"The smeared modulus of {', '.join(changed)} is changed to the default, so that OpenGeoSys reaches "
            "collapse. That changes the displacements, not the collapse value."
        )
    if (factor := stiffening(plan)) != 1:
        notes.append(
            f"In this soil with friction OpenGeoSys converges only at small strains, so all moduli are "
            f"multiplied by {factor:.0f}. Multiply its displacements by the same."
        )
    limitations = [*plan.limitations, *cutoff_warnings(plan.soils, "OpenGeoSys")]
    return replace(plan, overlays=overlays, limitations=limitations, defaults=[*plan.defaults, *notes])


def stiffening(plan: DeckPlan) -> float:
    """Return the factor on all the moduli, which leaves the collapse value as it is.

    In soil with friction, MFront's integration fails where strains are large, and the run takes four times as long or
    never ends. Its tolerance is not the cause: loosening that cures nothing. The likely one is its guard against a
    trial stress that is more than 1e-4 of the modulus past yield. Strains are that large under a footing, and in soil
    that has yielded long before the sheets or nails which hold it. Other slopes do not need the factor.
    """
    strained = isinstance(plan.loading, Push) or any(overlay.family.kind != "strips" for overlay in plan.overlays)
    if not (strained and any(soil.friction for soil in plan.soils)):
        return 1.0
    if not (plan.model.lines or any(interfaces_of(plan.model))):
        return _STIFFENING
    return _STIFFENING * (_THIN_LAYERS_UNDER_A_FOOTING if isinstance(plan.loading, Push) else _THIN_LAYERS_IN_A_SLOPE)


def _modulus(name: str, value: float) -> Iterator[Element]:
    yield xml.constant(f"{name}_given", value)
    yield xml.scaled(name, f"{name}_given", "stiffening")


def _names(plan: DeckPlan) -> tuple[list[str], list[str]]:
    soils = safe_names((region.name for region in plan.model.regions), "soil_")
    return soils, safe_names((overlay.family.name for overlay in plan.overlays), "family_")


def relations(plan: DeckPlan) -> Iterator[Element]:
    """Yield the constitutive relation of each region, and then of each overlay."""
    soils, families = _names(plan)
    for number, (name, soil) in enumerate(zip(soils, plan.soils, strict=True)):
        properties = {
            "YoungModulus": f"{name}.youngs_modulus",
            "PoissonRatio": f"{name}.poissons_ratio",
            "Cohesion": f"{name}.cohesion",
            "FrictionAngle": f"{name}.friction_angle",
            "DilatancyAngle": f"{name}.{'friction' if soil.dilatancy_angle is None else 'dilatancy'}_angle",
            "TransitionAngle": "transition_angle",
            "TensionCutOffParameter": f"{name}.apex_rounding",
        }
        yield _relation(number, "MohrCoulombAbboSloan", properties)
    shears = ("12",) if plan.model.dimension == 2 else ("12", "23", "13")
    for number, (name, overlay) in enumerate(zip(families, plan.overlays, strict=True), start=len(soils)):
        stiff = overlay.axes(plan.model.dimension)[1]
        properties = {
            **{f"YoungModulus{axis + 1}": f"{name}.modulus{'_across' * (axis != stiff)}" for axis in range(3)},
            **{f"ShearModulus{pair}": f"{name}.modulus_across" for pair in shears},
            **dict.fromkeys(("PoissonRatio12", "PoissonRatio23", "PoissonRatio13"), "zero"),
            "Cohesion": "fibre_cohesion",
            **dict.fromkeys(("FrictionAngle", "DilatancyAngle", "TensionCutOffParameter"), "zero"),
            "TransitionAngle": "fibre_transition_angle",
        }
        yield _relation(number, "MohrCoulombAbboSloanOrtho", properties)


def _relation(number: int, behaviour: str, properties: dict[str, str]) -> Element:
    entries = (xml.leaf("material_property", name=name, parameter=value) for name, value in properties.items())
    relation = tag("constitutive_relation", tag("material_properties", *entries), type="MFront", behaviour=behaviour)
    return xml.having(relation, id=number)


def media(plan: DeckPlan) -> Element:
    """Return the weights. Gravity is 1, so a density is a unit weight."""
    soils, families = _names(plan)
    densities = [*(f"{name}.weight" for name in soils), *("zero" for _ in families)]
    phases = (tag("phase", tag("properties", xml.medium_property("density", name)), type="Solid") for name in densities)
    return tag("media", *(xml.having(tag("medium", tag("phases", phase)), id=n) for n, phase in enumerate(phases)))


def axes(plan: DeckPlan) -> list[Element]:
    """Return the material axes, which follow the reinforcement from cell to cell."""
    vectors = {f"basis_vector_{place}": name for place, name in enumerate(_AXES[: plan.model.dimension])}
    return [tag("local_coordinate_system", **vectors)] if plan.overlays else []


def cell_fields(plan: DeckPlan) -> dict[str, FloatArray]:
    """Return the fields of the soil's cells followed by those of the overlays'."""
    copies = sum(len(overlay.cells) for overlay in plan.overlays)
    rounding = np.array([_apex_rounding(soil) for soil in plan.soils])[plan.model.region] * plan.cohesion
    soil = {"cohesion": np.pad(plan.cohesion, (0, copies)), "apex_rounding": np.pad(rounding, (0, copies))}
    return soil | (_fibre_fields(plan) if plan.overlays else {})


def _apex_rounding(soil: DeckSoil) -> float:
    """Return the rounding of the apex for each kPa of cohesion."""
    return (0.5 if soil.least_cohesion else _APEX) / soil.friction if soil.friction else 0.0


def _fibre_fields(plan: DeckPlan) -> dict[str, FloatArray]:
    count = len(plan.model.cells)
    sizes = [count, *(len(overlay.cells) for overlay in plan.overlays)]
    size = plan.model.dimension
    along = np.repeat([[1.0, 0.0, 0.0], *(overlay.direction for overlay in plan.overlays)], sizes, axis=0)
    frames = np.repeat([np.eye(3), *(overlay.axes(size)[0] for overlay in plan.overlays)], sizes, axis=0)
    middle = np.concatenate([np.zeros(count), *(overlay.middle for overlay in plan.overlays)])
    half_range = np.concatenate([np.zeros(count), *(overlay.half_range for overlay in plan.overlays)])
    # The reinforcement starts free of stress, and so a hair inside its limit if it takes no compression.
    start = -(1 - 1e-6) * middle
    if isinstance(plan.loading, Reduction) and plan.reduces_reinforcement:
        start /= plan.loading.start
    return {
        **{name: frames[:, place, :size] for place, name in enumerate(_AXES[:size])},
        "fibre_middle": middle,
        "full_fibre_cohesion": _fibre_cohesion() * half_range,
        "fibre_stress": start[:, None] * components(along[:, :, None] * along[:, None], size),
    }


def components(tensors: FloatArray, dimension: int) -> FloatArray:
    """Return (n, 3, 3) `tensors` in the order of OpenGeoSys: xx, yy, zz, xy and, in a solid, yz and xz."""
    return tensors[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]][:, : 2 * dimension]


def parameters(plan: DeckPlan) -> Iterator[Element]:
    """Yield all that `relations`, `media` and `axes` refer to."""
    soils, families = _names(plan)
    yield xml.constant("zero", 0)
    yield xml.constant(
        "transition_angle", _SOIL_TRANSITION if plan.model.space == "plane_strain" else _SOLID_TRANSITION
    )
    for region, (name, soil) in enumerate(zip(soils, plan.soils, strict=True)):
        yield from _soil_parameters(name, soil, plan)
        yield from _cohesion_parameters(name, soil, plan, uniform=plan.is_uniform(region))
    for name, overlay in zip(families, plan.overlays, strict=True):
        yield from _modulus(f"{name}.modulus", overlay.modulus)
        yield from _modulus(f"{name}.modulus_across", TRANSVERSE_STIFFNESS * overlay.modulus)
    if plan.overlays:
        yield from (
            xml.cell_field(name) for name in (*_AXES[: plan.model.dimension], "full_fibre_cohesion", "fibre_stress")
        )
        yield xml.scaled("fibre_cohesion", "full_fibre_cohesion", "fibre_share")
        yield xml.constant("fibre_transition_angle", _FIBRE_TRANSITION)


def _soil_parameters(name: str, soil: DeckSoil, plan: DeckPlan) -> Iterator[Element]:
    yield from _modulus(f"{name}.youngs_modulus", soil.youngs_modulus)
    yield xml.constant(f"{name}.poissons_ratio", soil.poissons_ratio)
    yield xml.constant(f"{name}.unit_weight", soil.unit_weight)
    yield xml.scaled(f"{name}.weight", f"{name}.unit_weight", "loads")
    if isinstance(plan.loading, Reduction):
        angle = f"atan({soil.friction!r} / max(t, {plan.loading.start!r})) * {180 / math.pi!r}"
        yield tag("parameter", name=f"{name}.friction_angle", type="Function", expression=angle)
    else:
        angle = repr(soil.friction_angle)
        yield xml.constant(f"{name}.friction_angle", soil.friction_angle)
    if soil.dilatancy_angle is not None:
        least = f"min({soil.dilatancy_angle!r}, {angle})"
        yield tag("parameter", name=f"{name}.dilatancy_angle", type="Function", expression=least)


def _cohesion_parameters(name: str, soil: DeckSoil, plan: DeckPlan, *, uniform: bool) -> Iterator[Element]:
    """A cohesion that varies is a field on the cells. One that does not is a number in the project, to edit."""
    if not uniform:
        yield xml.cell_field(f"{name}.apex_rounding", "apex_rounding")
        yield xml.cell_field(f"{name}.full_cohesion", "cohesion")
        yield xml.scaled(f"{name}.cohesion", f"{name}.full_cohesion", "soil_share")
        return
    yield xml.constant(f"{name}.apex_rounding", _apex_rounding(soil) * soil.cohesion)
    if isinstance(plan.loading, Reduction):
        reduced = f"{soil.cohesion!r} / max(t, {plan.loading.start!r})"
        yield tag("parameter", name=f"{name}.cohesion", type="Function", expression=reduced)
    else:
        yield xml.constant(f"{name}.cohesion", soil.cohesion)
