"""The checks pass the solver's fields, and catch each way of spoiling them."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import terrabound as tb
from support import EXAMPLES
from terrabound.kinds import kind_named
from terrabound_mechanisms.ground.boundaries import FootingLoad
from terrabound_mechanisms.ground.homogenisation import viewed
from terrabound_meshes.bounds.adaptivity.meshes import first_mesh, slip_edges
from terrabound_meshes.bounds.kinematic.velocity_program import solve_kinematic
from terrabound_meshes.bounds.problem import bernstein
from terrabound_meshes.bounds.problem.discretisation import Discretisation
from terrabound_meshes.bounds.problem.statement import Problem
from terrabound_meshes.bounds.static.stress_program import solve_static
from terrabound_meshes.bounds.verification.proof import TOLERANCE, field_misfit
from terrabound_meshes.bounds.verification.rates import Rates
from terrabound_meshes.bounds.verification.stress_check import check_stress
from terrabound_meshes.bounds.verification.velocity_check import check_velocity

WATER = {"water": {"table": [[0, -1], [4, 2], [12, 3]]}, "slope.firm_depth": 1, "soil.0.cohesion": 5}
SHEETS = {"heights": [1, 3, 5], "length": 5, "stiffness": 500, "strength": 40, "interface_friction": 15}
CASES = {
    "rows": ("slope", {"slope": {"height": 6, "angle": 70, "firm_depth": 0}, "sheets": SHEETS}, "load_factor"),
    "free footing": ("reinforced-footing", {"footing.eccentricity": 0.4, "footing.inclination": 5}, "bearing_pressure"),
    "wall": ("nailed-wall", {}, "required_density"),
    "wet wall": ("nailed-wall", WATER | {"seismic.horizontal": 0.1, "nails.bar_strength": 150}, "load_factor"),
    "footing": ("reinforced-footing", {"footing.base": "smooth", "strips.0.inclination": 20}, "bearing_pressure"),
}


@functools.cache
def solved(name):
    example, changes, quantity = CASES[name]
    result = tb.solve(tb.load(EXAMPLES / f"{example}.toml", changes))
    mesh = first_mesh(Problem(viewed(kind_named(result.case.kind).section(result), "smeared if many"), quantity), [])
    return solve_static(mesh, 1.0, bool), solve_kinematic(mesh, slip_edges(mesh), 1.0, bool)


def busiest(field):
    return int(np.argmax(np.abs(field.soil).sum(axis=(1, 2)) * field.mesh.area))


@pytest.mark.usefixtures("without_blocks")
@pytest.mark.parametrize("name", CASES)
def test_each_check_finds_the_value_of_its_solver(name):
    static, kinematic = solved(name)
    static_proof = check_stress(static.field, static.estimate)
    kinematic_proof = check_velocity(Rates.of(kinematic.field), 1.0)
    assert static_proof.holds
    assert kinematic_proof.holds
    assert static_proof.resistance_multiplier == pytest.approx(static.estimate, rel=1e-6)
    assert kinematic_proof.resistance_multiplier == pytest.approx(kinematic.estimate, rel=1e-3)
    assert (
        kinematic_proof.rounded(-1)
        < kinematic_proof.resistance_multiplier
        < static_proof.resistance_multiplier
        < static_proof.rounded(1)
    )


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("spoilt", [np.s_[0], np.s_[1], np.s_[:]], ids=["corner", "side", "cell"])
def test_a_stress_out_of_equilibrium_is_caught(name, spoilt):
    static, _ = solved(name)
    total = static.field.total.copy()
    total[static.field.mesh.area.argmax(), spoilt, :2] -= 1e-3
    proof = check_stress(replace(static.field, total=total), static.estimate)
    assert proof.residuals["equilibrium"] > TOLERANCE
    assert not proof.holds


def test_a_balanced_stress_past_the_criterion_is_caught():
    static, _ = solved("footing")
    total = static.field.total + np.array([0.01, 0, 0])  # level ground balances any uniform horizontal stress
    proof = check_stress(replace(static.field, total=total), static.estimate)
    assert proof.residuals["equilibrium"] < TOLERANCE < proof.residuals["criterion"]


@pytest.mark.parametrize("name", ["wall", "wet wall"])
def test_a_stress_field_proves_no_more_than_it_carries(name):
    static, _ = solved(name)
    assert not check_stress(static.field, 0.99 * static.estimate).holds


def test_a_step_in_the_force_of_the_nails_is_caught():
    static, _ = solved("wall")
    tension = static.field.tensions[0].copy()
    tension[static.field.mesh.area[static.field.mesh.bars[0].cells].argmax()] += 0.01
    assert check_stress(replace(static.field, tensions=(tension,)), static.estimate).residuals["equilibrium"] > 1e-4


@pytest.mark.parametrize("part", ["row_tension", "face_pressure", "zone_force"])
def test_a_row_or_a_facing_out_of_equilibrium_is_caught(part):
    static, _ = solved("rows")
    spoilt = replace(static.field, **{part: 0.98 * getattr(static.field, part)})
    assert check_stress(spoilt, static.estimate).residuals["equilibrium"] > TOLERANCE


@pytest.mark.parametrize(
    "weaker",
    [
        lambda bar: replace(bar, strength=0.9 * bar.strength),
        lambda bar: replace(bar, head_strength=1.0),
        lambda bar: replace(bar, bond=bar.bond.times(0.9)),
        lambda bar: replace(bar, interface=bar.interface.factored(2)),
    ],
    ids=["strength", "head", "bond", "interface"],
)
def test_each_limit_of_a_row_is_checked(weaker):
    static, _ = solved("rows")
    mesh, section = static.field.mesh, static.field.mesh.problem.section
    other = Discretisation(replace(mesh.problem, section=section.with_each_row(weaker)), mesh.model)
    residuals = check_stress(replace(static.field, mesh=other), static.estimate).residuals
    assert residuals["equilibrium"] < TOLERANCE < residuals["criterion"]


@pytest.mark.parametrize("part", ["row_slip", "joints", "panel_spin"])
def test_a_mechanism_pays_for_any_other_motion_of_its_rows(part):
    _, kinematic = solved("rows")
    proof = check_velocity(Rates.of(replace(kinematic.field, **{part: getattr(kinematic.field, part) + 3})), 1.0)
    assert not proof.holds or proof.resistance_multiplier < 0.99 * kinematic.estimate


def test_a_footing_that_carries_its_load_elsewhere_is_caught():
    static, _ = solved("free footing")
    mesh, section = static.field.mesh, static.field.mesh.problem.section
    for line in (FootingLoad(0.41, 5), FootingLoad(0.4, 5.1)):
        other = Discretisation(replace(mesh.problem, section=replace(section, footing_load=line)), mesh.model)
        assert check_stress(replace(static.field, mesh=other), static.estimate).residuals["equilibrium"] > TOLERANCE


def test_the_two_sides_enclose_fields_that_are_not_linear():
    def wave(points):
        return 6 + 5 * np.sin(points[:, 0]) * np.cos(0.7 * points[:, 1])

    plain = solved("rows")[0].field.mesh
    layers = [replace(x, gained_strength=wave, excess_pore_pressure=wave) for x in plain.problem.section.layers]
    problem = replace(plain.problem, section=replace(plain.problem.section, layers=tuple(layers)))
    mesh, where = Discretisation(problem, plain.model), np.random.default_rng(0).dirichlet(np.ones(3), 500)
    points, weak, strong = mesh.located(mesh.cells, where), mesh.static_soil, mesh.kinematic_soil
    for low, true, high in (
        (weak.cohesion, mesh.cohesion_at(points), strong.cohesion),
        (strong.pore_pressure, mesh.pore_pressure_at(points), weak.pore_pressure),
    ):
        assert np.all((low @ where.T <= true / problem.stress) & (true / problem.stress <= high @ where.T))
        assert np.mean(high - low) * problem.stress < 5


def test_strength_gained_in_a_thin_skin_does_not_cost_a_large_cell_the_strength_that_it_had():
    def beside_a_drain(points):
        return 20 * np.exp(-points[:, 1] / 0.3)

    plain = solved("rows")[0].field.mesh
    layers = [replace(x, gained_strength=beside_a_drain) for x in plain.problem.section.layers]
    problem = replace(plain.problem, section=replace(plain.problem.section, layers=tuple(layers)))
    mesh, where = Discretisation(problem, plain.model), np.random.default_rng(0).dirichlet(np.ones(3), 500)
    low, before = (each.static_soil.cohesion * problem.stress for each in (mesh, plain))
    assert np.max(low @ where.T - mesh.cohesion_at(mesh.located(mesh.cells, where))) < 1e-6 * problem.stress
    assert np.min(low - before) > -0.17 * 20  # the margin for what lies between the samples


def test_a_field_with_a_nan_is_caught():
    static, kinematic = solved("wall")
    total, soil = static.field.total.copy(), kinematic.field.soil.copy()
    total[3, 2, 1] = soil[3, 2, 1] = np.nan
    with np.errstate(invalid="ignore"):
        assert not check_stress(replace(static.field, total=total), static.estimate).holds
        assert not check_velocity(Rates.of(replace(kinematic.field, soil=soil)), 1.0).holds


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("spoilt", [np.s_[5], np.s_[:]], ids=["centre", "cell"])
def test_a_velocity_against_the_flow_rule_is_caught(name, spoilt):
    _, kinematic = solved(name)
    soil = kinematic.field.soil.copy()
    soil[busiest(kinematic.field), spoilt] *= 1.2
    assert check_velocity(Rates.of(replace(kinematic.field, soil=soil)), 1.0).residuals["flow_rule"] > TOLERANCE


def test_a_footing_that_leaves_the_soil_behind_is_caught():
    _, kinematic = solved("footing")
    assert not check_velocity(Rates.of(replace(kinematic.field, footing=1.01 * kinematic.field.footing)), 1.0).holds


def test_nails_that_cannot_break_must_slip():
    _, kinematic = solved("wall")
    stuck = replace(kinematic.field, slips=(0 * kinematic.field.slips[0],))
    assert check_velocity(Rates.of(stuck), 1.0).residuals["flow_rule"] > TOLERANCE


def test_a_ground_at_rest_proves_nothing():
    _, kinematic = solved("wall")
    assert not check_velocity(Rates.of(replace(kinematic.field, soil=0 * kinematic.field.soil)), 1.0).holds


def test_a_mesh_that_ignores_the_water_table_is_caught():
    wet = solved("wet wall")[0].field.mesh
    dry = first_mesh(replace(wet.problem, section=replace(wet.problem.section, water=None)), [])
    assert field_misfit(wet) < 1e-6
    assert field_misfit(Discretisation(wet.problem, dry.model)) > 1e-3


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_control_values_hold_a_linear_function_and_its_integral(degree):
    corners = np.array([1.0, -2.0, 5.0])
    points = np.random.default_rng(0).dirichlet(np.ones(3), 200_000)
    controls = (bernstein.lattice(degree) @ corners)[None]
    assert np.allclose(bernstein.evaluate(controls, points)[0], points @ corners)
    weights = bernstein.basis(degree, points)
    assert np.allclose(weights.T @ points / weights.sum(axis=0)[:, None], bernstein.centroids(degree), atol=5e-3)
