"""Ground brought to collapse in OpenGeoSys: a footing is pushed down, and anything else is weakened."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.cards import manifest
from terrabound_meshes.cards.deck import Deck, header
from terrabound_meshes.cards.limitations import takes_sleeves
from terrabound_meshes.cards.ogs import behaviours
from terrabound_meshes.cards.ogs import project as xml
from terrabound_meshes.cards.ogs.free_footing import FreeFooting, set_free
from terrabound_meshes.cards.ogs.meshes import require_cells, write_bulk, write_domain, write_held, write_part
from terrabound_meshes.cards.ogs.one_layer import OneLayer
from terrabound_meshes.cards.ogs.project import tag
from terrabound_meshes.cards.ogs.sleeves import with_sleeves
from terrabound_meshes.cards.plan import DeckPlan, Push, plan_collapse
from terrabound_meshes.cards.user_material import mfront
from terrabound_meshes.cards.user_material.lots import lot_standing, lots_of, one_layer_plan
from terrabound_meshes.model import Model

_SEATED = 0.1  # the time at which a footing's loads are all on
_TOLERANCE = 1e-5  # of the forces out of balance, over the level of stress times the size
_BESIDE_THIN_LAYERS = 5e-5  # likewise: in those round a grid, points yield and unload in turn, which leaves up to 2e-5
# Full Newton steps diverge while cells are still deciding whether to yield, so the first few of each step are shorter.
_DAMPING = {"damping": 0.4, "damping_reduction": 10}
_ITERATIONS, _MULTIPLIERS = (1, 10, 14, 18, 24), (2, 1.5, 1.2, 0.9, 0.6)
# The user material has sharp corners, so its steps stay short for longer.
_SHARP_DAMPING, _SHARP_ITERATIONS = _DAMPING | {"damping_reduction": 30}, (1, 14, 17, 20, 24)
_FREE = "The last MaterialID is the footing: a stiff triangle, pushed down at its apex, and free to slide and turn."
_CURVES = {"load": "loads", "pull": "fibre_share", "rest": "letting_go"}  # that each sort of nodal force follows


def write(model: Model, folder: Path) -> Deck:
    """Write `model.prj` and its meshes."""
    is_ours = not model.kept and model.cell_type == "triangle6"
    has_sleeves = model.lines and model.section and is_ours and takes_sleeves(model.section)
    plan = behaviours.adapted(with_sleeves(plan_collapse(model)) if has_sleeves else _plan(model))
    return _write(plan, folder, [behaviours.soil_standing(plan), *plan.standing()])


def write_with_user_material(model: Model, folder: Path) -> Deck:
    """Write `model.prj` with one layer of cells, and beside it the source of their law."""
    whole = _plan(model)
    plan = one_layer_plan(whole)
    deck = _write(plan, folder, list(lot_standing(whole)), OneLayer.of(plan, lots_of(whole)))
    mfront.write_behaviour(folder)
    return replace(deck, command=f"{mfront.BUILD} && {deck.command}")


def _plan(model: Model) -> DeckPlan:
    if model.lines:
        problem = (
            "asks for bars, and OpenGeoSys has none that yield and unload. It takes only free grids under a footing, "
            'on six-node triangles and without k0 or the user material. Use "smeared", or export to opensees'
        )
        raise InputError.at("mesh.reinforcement", problem, "lines")
    require_cells(model)
    return plan_collapse(model)


def _write(plan: DeckPlan, folder: Path, standing: list[str], law: OneLayer | None = None) -> Deck:
    """Without a `law` of ours, the materials are the behaviours that come with OpenGeoSys."""
    model, nodal = plan.model, {"load": plan.loads(), "pull": plan.pull(), "rest": plan.rest()}
    footing = None if law else FreeFooting.of(plan)
    plan = set_free(plan) if footing else plan
    _write_domain(plan, folder, nodal, law.cell_fields() if law else behaviours.cell_fields(plan), footing)
    conditions = dict(_write_supports(plan, folder, footing))
    forces = [name for name, values in nodal.items() if values.any()]
    materials = list(law.parameters() if law else behaviours.parameters(plan))
    relations, media = list(law.relations() if law else behaviours.relations(plan)), behaviours.media(plan)
    if footing:
        materials += footing.parameters()
        relations.append(footing.relation())
        media.append(footing.medium())
    parts = [
        xml.meshes(["domain", *conditions], axisymmetric=model.space == "axisymmetric"),
        tag("processes", _process(plan, relations)),
        media,
        _time_loop(plan, _SHARP_ITERATIONS if law else _ITERATIONS),
        *behaviours.axes(plan),
        tag("parameters", *materials, *_load_parameters(plan, forces)),
        tag("curves", *_curves(plan, 1.0 if law else behaviours.stiffening(plan))),
        tag("process_variables", _displacement(model, list(conditions.values()), forces)),
        *xml.solvers(30, "Newton", **(_SHARP_DAMPING if law else _DAMPING)),
    ]
    notes = [*[mfront.HOW_TO_BUILD] * bool(law), *_notes(plan), *[_FREE] * bool(footing), *plan.warnings]
    xml.write_project(folder / "model.prj", header(model, "OpenGeoSys project", standing, notes), parts)
    return Deck(folder / "model.prj", tuple(standing), tuple(plan.warnings), "ogs model.prj")


def _times(plan: DeckPlan) -> tuple[float, float, float]:
    """Return the time at which the loads are all on, the last time, and the longest step."""
    loading = plan.loading
    return (_SEATED, 1.0, 0.06) if isinstance(loading, Push) else (loading.start, loading.end, loading.step)


def _notes(plan: DeckPlan) -> Iterator[str]:
    if isinstance(plan.loading, Push):
        yield (
            f"The loads come on up to time {_SEATED:g}. The footing then settles, to {plan.loading.settlement:g} m at "
            "time 1. `terrabound compare CASE result.pvd` reads the bearing pressure from NodalForces."
        )
    else:
        yield (
            f"The loads come on up to time {plan.loading.start:g}. From then on the time is the factor that divides "
            "the strength. The run ends with an error when the ground collapses: the last time that converged is "
            "the factor of safety. `terrabound compare CASE result.pvd` reads it."
        )
    yield "Stresses are effective. Surcharge and water are the nodal forces load_x, load_y and so on of domain.vtu."
    if plan.overlays:
        yield (
            f"MaterialIDs from {len(plan.soils)} on are copies of soil cells, which stand for the reinforcement. "
            "Add the cell field fibre_middle to their stress along it; pull_x and so on are that stress as forces."
        )


def _write_domain(
    plan: DeckPlan,
    folder: Path,
    nodal: dict[str, FloatArray],
    fields: dict[str, FloatArray],
    footing: FreeFooting | None,
) -> None:
    model = plan.model
    cells = np.concatenate([np.arange(len(model.cells)), *(overlay.cells for overlay in plan.overlays)])
    copies = [np.full(len(overlay.cells), len(plan.soils) + place) for place, overlay in enumerate(plan.overlays)]
    if plan.initial_stress is None:
        nodal = {name: nodal[name] for name in ("load", "pull")}
    else:
        of_soil = behaviours.components(plan.initial_stress, model.dimension)
        start = np.pad(of_soil, ((0, len(cells) - len(of_soil)), (0, 0))) + fields.get("fibre_stress", 0.0)
        fields = fields | {"initial_stress": start}
    forces = {f"{name}_{'xyz'[axis]}": f[:, axis] for name, f in nodal.items() for axis in range(model.dimension)}
    record = manifest.Manifest.of(plan, _times(plan)[0], nodal["load"] + nodal["pull"])
    materials = np.concatenate([model.region, *copies])
    if footing is None:
        write_domain(folder, model, cells, materials, fields, forces, {manifest.FIELD: record.model_dump_json()})
        return
    record = record.model_copy(update={"nodes": [footing.apex], "footing_load": 0.0})
    # The footing reads none of the fields, and takes those of a cell of plain soil.
    like = np.pad(np.arange(len(cells)), (0, len(footing.cells)))
    write_bulk(
        folder / "domain.vtu",
        footing.points,
        np.concatenate([model.cells[cells], footing.cells]),
        model.dimension,
        np.append(materials, np.full(len(footing.cells), footing.material)),
        {name: values[like] for name, values in fields.items()},
        {name: np.pad(values, (0, len(footing.points) - len(values))) for name, values in forces.items()},
        {manifest.FIELD: record.model_dump_json()},
    )


def _write_supports(plan: DeckPlan, folder: Path, footing: FreeFooting | None) -> Iterator[tuple[str, Element]]:
    """Write a mesh for each support and axis and for the footing, and yield its name and its condition."""
    model = plan.model
    yield from write_held(folder, model, plan.supports)
    if isinstance(plan.loading, Push):
        if footing:
            write_part(folder / "footing.vtu", footing.points, np.array([[footing.apex]]), 0)
        else:
            write_part(folder / "footing.vtu", model.points, plan.loading.facets, model.dimension - 1)
        yield "footing", xml.condition("Dirichlet", "footing", "settlement", model.up)


def _process(plan: DeckPlan, relations: Iterable[Element]) -> Element:
    locks = any(block.shape.name in ("quad", "hexahedron") for block in plan.model.blocks)
    start = "initial_stress" if plan.initial_stress is not None else "fibre_stress" if plan.overlays else None
    # OpenGeoSys cannot carry stresses to the nodes from the few Gauss points that keep quadratic cells from locking.
    return tag(
        "process",
        *relations,
        tag("process_variables", process_variable="displacement"),
        tag("secondary_variables"),
        name="collapse",
        type="SMALL_DEFORMATION",
        integration_order=2,
        specific_body_force=plan.model.ground.acceleration,
        use_b_bar=locks or None,
        initial_stress=start,
    )


def _time_loop(plan: DeckPlan, iterations: tuple[int, ...]) -> Element:
    loading = plan.loading
    loaded, end, step = _times(plan)
    stepping = tag(
        "time_stepping",
        type="IterationNumberBasedTimeStepping",
        t_initial=0,
        t_end=end,
        initial_dt=loaded / 10,
        minimum_dt=step * (1e-5 if isinstance(loading, Push) else 1e-3),
        maximum_dt=step,
        number_iterations=iterations,
        multiplier=_MULTIPLIERS,
    )
    tolerance = (_BESIDE_THIN_LAYERS if plan.model.lines else _TOLERANCE) * plan.force
    process = tag(
        "process",
        tag("convergence_criterion", type="Residual", norm_type="NORM2", abstol=float(f"{tolerance:.2g}")),
        tag("time_discretization", type="BackwardEuler"),
        stepping,
        nonlinear_solver="nonlinear",
    )
    variables = ["displacement", "MaterialIDs", manifest.FIELD, *["NodalForces"] * isinstance(loading, Push)]
    output = tag(
        "output",
        tag("timesteps", tag("pair", repeat=1, each_steps=1)),
        tag("variables", *(xml.leaf("variable", name) for name in variables)),
        type="VTK",
        prefix="result",
        suffix="_{:timestep}",
    )
    return tag("time_loop", tag("processes", xml.having(process, ref="collapse")), output)


def _load_parameters(plan: DeckPlan, forces: list[str]) -> Iterator[Element]:
    yield xml.constant("at_rest", np.zeros(plan.model.dimension))
    if plan.initial_stress is not None:
        yield xml.cell_field("initial_stress")
    for name in forces:
        for axis in "xyz"[: plan.model.dimension]:
            yield xml.node_field(f"full_{name}_{axis}", f"{name}_{axis}")
            yield xml.scaled(f"{name}_{axis}", f"full_{name}_{axis}", _CURVES[name])
    if isinstance(plan.loading, Push):
        yield xml.constant("downwards", -1)
        yield xml.scaled("settlement", "downwards", "settlement")


def _curves(plan: DeckPlan, stiffening: float) -> Iterator[Element]:
    loading = plan.loading
    loaded, end, _ = _times(plan)
    yield xml.curve("loads", [0, loaded, end], [0, 1, 1])
    if plan.initial_stress is not None:
        yield xml.curve("letting_go", [0, loaded, end], [1, 0, 0])
    yield xml.curve("stiffening", [0, end], [stiffening] * 2)
    if isinstance(loading, Push):
        yield xml.curve("settlement", [0, loaded, end], np.array([0, loading.seating, loading.settlement]) / stiffening)
    for name, reduced in (("fibre_share", plan.reduces_reinforcement), ("soil_share", not isinstance(loading, Push))):
        times = np.geomspace(loaded, end, 200) if reduced else np.array([end])
        shares = 1 / times if reduced else np.ones(1)
        yield xml.curve(name, [0, *times], [shares[0], *shares])


def _displacement(model: Model, conditions: list[Element], forces: list[str]) -> Element:
    sources = [
        tag("source_term", mesh="domain", type="Nodal", component=axis, parameter=f"{name}_{'xyz'[axis]}")
        for name in forces
        for axis in range(model.dimension)
    ]
    return tag(
        "process_variable",
        tag("boundary_conditions", *conditions),
        tag("source_terms", *sources),
        name="displacement",
        components=model.dimension,
        order=model.blocks[0].shape.order,
        initial_condition="at_rest",
    )
