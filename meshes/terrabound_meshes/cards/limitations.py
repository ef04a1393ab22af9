"""What a collapse deck assumes or leaves out, in words for its user."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely

from terrabound_mechanisms.ground.builders.trenches import AS_TRENCHES
from terrabound_mechanisms.ground.homogenisation import too_wide_to_smear
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.ground.symmetry import right_half
from terrabound_meshes.cards.materials import DeckSoil, Overlay
from terrabound_meshes.model import Ground, Model

HELD_LEVEL = (
    "The ground is not symmetric, and this deck pushes the footing straight down, where a real one is free to slide "
    "and turn. This errs on the unsafe side, by 20 % beside a slope. A footing on the surface is free in opensees "
    "and plaxis, and in ogs if it is rough and has the default mesh and materials."
)


def heaviest_load(ground: Ground) -> float:
    """Return the greatest pressure of any load, in kPa."""
    return max((load.pressure for load in ground.loads), default=0.0)


def is_bare_sand(section: Section) -> bool:
    """Whether the ground beside a footing has next to no strength at its surface."""
    top = section.layers[0].soil
    embedment = max(
        (np.ptp(shapely.bounds(part.line)[1::2]) for part in section.boundaries if part.name == "footing sides"),
        default=0.0,
    )
    held = top.cohesion + heaviest_load(section) + top.unit_weight * embedment
    return bool(top.friction_angle > 0 and held <= 0.05 * top.unit_weight * section.size)


def would_turn(section: Section) -> bool:
    """Whether a footing would slide or turn if it were free. One that ends on a support is half of a symmetric one."""
    if section.footing is None:
        return False
    supports = [b.line for b in section.boundaries if b.support in ("fixed", "roller") and b.name != "footing sides"]
    is_half = shapely.intersects(section.footing.line, shapely.union_all(supports))
    return not is_half and right_half(section, cuts_rows=True) is None


def turns_on_friction(section: Section) -> bool:
    """Whether a footing would turn, on ground of which some has friction."""
    return would_turn(section) and bool(section.frictions.any())


def takes_sleeves(section: Section) -> bool:
    """Whether its rows are grids under a footing that OpenGeoSys can hold one by one: buried, and with free ends."""
    are_free = not any(bar.head_strength for bar in section.bars)
    are_buried = all(shapely.covers(section.outline, shapely.LineString([bar.head, bar.tail])) for bar in section.bars)
    starts_unstressed = all(layer.soil.k0 is None for layer in section.layers)
    are_grids = {bar.kind for bar in section.bars} == {"sheet"}
    return bool(section.footing and are_grids and are_free and are_buried and starts_unstressed)


def interfaces_of(model: Model) -> list[bool]:
    """Return whether each region is a thin layer that stands for the face of a sheet."""
    layers = model.section.layers if model.section else ()
    return [0 <= region.layer < len(layers) and layers[region.layer].is_interface for region in model.regions]


def limitations(model: Model, section: Section | None, soils: list[DeckSoil]) -> Iterator[str]:
    """Yield all that bears on the collapse value."""
    if section and section.footing and is_bare_sand(section):
        yield (
            "On sand with no cohesion or surcharge the solver may stop short of collapse, and the bearing pressure "
            "comes out 10 % or more too high. `terrabound bounds` is the better tool here."
        )
    elif section and turns_on_friction(section):
        yield (
            "Where a footing turns on soil with friction, the solver converges slowly on small cells, and on the "
            "default mesh the bearing pressure may come out 5 % too high. Check it with `terrabound bounds`."
        )
    if section and model.space == "plane_strain" and would_turn(section):
        yield HELD_LEVEL
    if section is None and any(part.support.endswith("footing") for part in model.ground.boundaries):
        yield "The footing is pushed straight down. Unless the ground is symmetric, that errs on the unsafe side."
    if any(soil.dilatancy_angle is not None for soil in soils):
        yield (
            "With a dilatancy_angle below the friction angle, the ground may collapse below our lower bound, which "
            "is for associated flow. The solver may also stall before it does."
        )
    if section and section.minimum_depth:
        yield "A deck finds the first collapse anywhere, so minimum_depth is left out. This errs on the safe side."
    yield from _locking(model, any(soil.friction for soil in soils))
    for soil in soils:
        if soil.least_cohesion:
            yield (
                f"Soil {soil.name!r} is given a cohesion of {soil.least_cohesion:g} kPa wherever it has less, so that "
                "the solver converges. This errs on the unsafe side."
            )
    yield from homogenisation_warnings(model)
    yield from _sliding(model)


def _sliding(model: Model) -> Iterator[str]:
    if not (length := model.properties.get("results", {}).get("slip_along_sheets")):
        return
    slides = f"The governing mechanism slides along the sheets, over {length:.2g} m"
    if not any(interfaces_of(model)):
        cure = "Use `terrabound bounds`" if model.kept else "Set mesh.interfaces = true"
        yield f"{slides}, and in this deck soil cannot. That errs on the unsafe side, far so on smooth sheets. {cure}."
    elif _smears_rows(model):
        yield (
            f"{slides}. In this deck soil can slide on them, but not shear freely between them, as they are smeared. "
            "On very smooth sheets it has come out 10 to 20 % on the unsafe side. Check it with `terrabound bounds`."
        )


def _locking(model: Model, has_friction: bool) -> Iterator[str]:
    shapes = {block.shape.name for block in model.blocks}
    cure = "Make the mesh quadratic." if model.kept else "Use mesh.order = 2."
    if "triangle" in shapes:
        yield f"Linear triangles lock: the collapse value will be far too high, on the unsafe side. {cure}"
    if shapes & {"tetra", "wedge", "pyramid"}:
        yield (
            "Linear tetrahedra, wedges and pyramids lock: the collapse value will be far too high, on the unsafe "
            f"side. {cure}"
        )
    if shapes & {"quad", "hexahedron"} and has_friction:
        yield (
            f"Linear {'quadrilaterals' if 'quad' in shapes else 'bricks'} lock in soil that dilates: the collapse "
            f"value may be 15 % or more too high, on the unsafe side. {cure}"
        )


def _smears_rows(model: Model) -> bool:
    return any(family.bond is not None for region in model.regions for family in region.families)


def homogenisation_standing(model: Model) -> Iterator[str]:
    """Say how far rows that are smeared can be trusted."""
    if _smears_rows(model):
        yield (
            "Homogenised rows: estimate, which is exact only in the limit of many close rows. A slip cannot pass "
            "between smeared rows or gain by missing one, so they err on the unsafe side, the more so the wider they "
            'are spaced. `terrabound bounds` with [bounds] reinforcement = "both" measures by how much'
        )


def trench_warnings(model: Model) -> Iterator[str]:
    """Say which columns are drawn as trenches."""
    yield from (note for note in (model.section.notes if model.section else ()) if note.code == AS_TRENCHES)


def homogenisation_warnings(model: Model) -> Iterator[str]:
    """Warn of columns that are drawn as trenches, and of rows that are smeared though they are far apart."""
    yield from trench_warnings(model)
    codes = "ogs, opensees" if model.section and takes_sleeves(model.section) else "opensees"
    cure = f'Set mesh.reinforcement = "lines" and export to {codes}, abaqus or a mesh.'
    if model.section and _smears_rows(model) and (warning := too_wide_to_smear(model.section, cure)):
        yield warning


def elastic_defaults(soils: Iterable[DeckSoil]) -> Iterator[str]:
    """Warn once of each elastic constant that is assumed, with the soils that it is assumed for."""
    assumed: dict[tuple[str, float], dict[str, None]] = {}
    for soil in soils:
        for key in soil.assumed:
            assumed.setdefault((key, getattr(soil, key)), {})[repr(soil.name)] = None
    for (key, value), names in assumed.items():
        subject = f"Soil {next(iter(names))} has" if len(names) == 1 else f"Soils {', '.join(names)} have"
        yield (
            f"{subject} no {key}, so the default of {value:g}{' kPa' * (key == 'youngs_modulus')} is used. "
            "It changes the displacements, not the collapse value."
        )


def modulus_defaults(overlays: Iterable[Overlay]) -> Iterator[str]:
    """Warn once of all the reinforcement whose modulus is assumed."""
    if moduli := [overlay.modulus for overlay in overlays if overlay.family.modulus is None]:
        yield (
            f"Reinforcement that has no modulus is given a default of up to {max(moduli):g} kPa, smeared. "
            "It changes the displacements, not the collapse value."
        )
