"""The layered solver against solutions that share no code with it."""

import math

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.linalg import solve_banded

from terrabound import drains
from terrabound_mechanisms.drains.equivalents import equivalents_of
from terrabound_mechanisms.drains.response import Response
from terrabound_mechanisms.drains.site import site_of

WATER = 9.81
CELL = {"radius": 0.03, "influence_radius": 0.6}
IDEAL = 400 / 399 * math.log(20) - 1199 / 1600
SUDDEN = [(0, 1)]


def response(layers, drainage="top", load=SUDDEN, vacuum=(), membrane=True, **grid):
    """Each layer is (thickness, kv, kh, mv), in metres, days and kPa."""
    soils = [
        drains.ConsolidatingSoil(
            thickness=h, vertical_permeability=f"{kv} m/day", horizontal_permeability=f"{kh} m/day", compressibility=mv
        )
        for h, kv, kh, mv in layers
    ]
    load, vacuum = ([(f"{time} day", value) for time, value in points] for points in (load, vacuum))
    loading = drains.Consolidation(drainage=drainage, load=load, vacuum=vacuum, membrane=membrane)
    return Response(site_of(loading, soils, drains.Drains(**grid) if grid else None))


def by_laplace(layers, time, both, drained_layers=0):
    """The degree under a sudden load: exact in depth in the Laplace domain, inverted on Talbot's contour."""
    h, kv, kh, mv = np.transpose(layers)
    sink = 2 * kh / (0.36 * IDEAL) * (np.arange(len(h)) < drained_layers)

    def transform(p):
        rate = np.sqrt((mv * WATER * p + sink) / kv)
        far, half = mv * WATER / (mv * WATER * p + sink), np.tanh(rate * h / 2)
        through, leak = -2 * kv * rate * np.exp(-rate * h) / np.expm1(-2 * rate * h), kv * rate * half
        bands = np.array([np.r_[0, -through], np.r_[through + leak, 0] + np.r_[0, through + leak], np.r_[-through, 0]])
        free, faces = slice(1, len(h) + 1 - both), np.zeros(len(h) + 1, dtype=complex)
        faces[free] = solve_banded((1, 1), bands[:, free], (np.r_[leak * far, 0] + np.r_[0, leak * far])[free])
        return np.sum(far * h + (faces[:-1] + faces[1:] - 2 * far) * half / rate) / h.sum()

    angles, radius = np.pi * np.arange(1, 16) / 16, 6.4 / time
    cot = 1 / np.tan(angles)
    nodes = np.r_[radius, radius * angles * (cot + 1j)]
    weights = np.r_[0.5, 1 + 1j * (angles * (1 + cot**2) - cot)] * np.exp(nodes * time)
    return 1 - radius / 16 * np.real(weights @ [transform(p) for p in nodes])


def random_layers(count):
    low, high = np.log([[0.3, 1e-6, 1e-5, 1e-4], [5, 1e-3, 1e-3, 3e-3]])
    return np.exp(np.random.default_rng(count).uniform(low, high, (count, 4))).tolist()


@pytest.mark.parametrize("drainage", ["top", "both"])
@pytest.mark.parametrize("kv", [1e-4, 1e-7, 0])
def test_one_layer_follows_carrillo(drainage, kv):
    times, length = np.geomspace(1e-3, 1e3, 40), {"top": 8, "both": 4}[drainage]
    vertical = drains.vertical_degree(kv / (1e-3 * WATER) * times / length**2)
    radial = drains.radial_degree(2e-4 / (1e-3 * WATER) * times / (4 * 0.36), IDEAL)
    solved = response([(8, kv, 2e-4, 1e-3)], drainage, **CELL)
    assert solved.degree(times) == pytest.approx(drains.combined_degree(vertical, radial), abs=2e-6)


@pytest.mark.parametrize(("count", "drained_layers"), [(2, 0), (3, 2), (10, 0), (10, 7), (30, 30), (45, 20)])
def test_layers_follow_the_laplace_solution(count, drained_layers):
    layers, both = random_layers(count), count % 2 == 0
    grid = CELL | {"length": sum(layer[0] for layer in layers[:drained_layers])} if drained_layers else {}
    solved = response(layers, "both" if both else "top", **grid)
    times = solved.slowest * np.geomspace(1e-6, 5, 15)
    exact = [by_laplace(layers, time, both, drained_layers) for time in times]
    assert solved.degree(times) == pytest.approx(exact, abs=2e-5)


def test_a_seam_of_gravel_costs_the_clay_no_digits():
    clay, times = (5, 1e-7, 1e-7, 1e-3), np.geomspace(1e2, 1e7, 12)
    solved = response([clay, (0.001, 1e4, 1e4, 1e-10), clay])
    expected = drains.vertical_degree(1e-7 / (1e-3 * WATER) * times / 100)
    assert solved.stratum_gains(times)[:, [0, 2]].mean(axis=1) == pytest.approx(expected, abs=1e-6)


def test_well_resistance_follows_the_fourier_series():
    solved = response([(10, 1e-4, 1e-3, 1e-3)], discharge_capacity="0.02 m3/day", **CELL)
    times, depths, waves = np.array([1.0, 10, 40]), np.linspace(0, 10, 7), np.pi * (np.arange(4000) + 0.5) / 10
    sink, along = 2e-3 / (0.36 * IDEAL), 0.02 / (math.pi * (0.36 - 0.03**2)) * waves**2
    backed_up = sink / (sink + along)
    decay = np.exp(-np.outer(times, 1e-4 * waves**2 + sink * (1 - backed_up)) / (1e-3 * WATER)) * 2 / (10 * waves)
    shapes = np.sin(np.outer(waves, depths))
    assert solved.excess_pressure(times, depths) == pytest.approx(decay @ shapes, abs=1e-5)
    assert solved.drain_pressure(times, depths) == pytest.approx(decay * backed_up @ shapes, abs=1e-5)


@pytest.mark.parametrize("membrane", [True, False])
def test_everything_at_once_follows_finite_volumes(membrane):
    layers = [(2, 2e-3, 3e-3, 4e-4), (4, 5e-4, 1e-3, 1.5e-3), (2, 1e-3, 2e-3, 7e-4)]
    load, vacuum = [(0, 0), (10, 60), (30, 60), (35, 20)], [(5, 0), (8, 70)]
    solved = response(layers, "both", load, vacuum, membrane, length=5, discharge_capacity="0.01 m3/day", **CELL)
    step, wet, times = 0.04, 125, np.array([4.0, 9, 30, 40, 100])
    _, kv, kh, mv = np.repeat(layers, [50, 100, 50], axis=0).T

    def laplacian(k, open_base):
        faces = np.r_[2 * k[0], 2 / (1 / k[:-1] + 1 / k[1:]), 2 * k[-1] * open_base] / step**2
        return np.diag(faces[:-1] + faces[1:]) - np.diag(faces[1:-1], 1) - np.diag(faces[1:-1], -1), faces[0]

    (soil, surface), (pipe, head) = laplacian(kv, 1), laplacian(np.full(wet, 0.01 / (math.pi * 0.3591)), 0)
    sink = np.eye(200, wet) * 2 * kh[:wet] / (0.36 * IDEAL)
    drain = np.linalg.inv(pipe + sink[:wet])
    flow = (soil + np.diag(sink.sum(axis=1)) - sink @ drain @ sink.T) / (mv * WATER)[:, None]
    pull = (sink @ drain[:, 0] * head + np.eye(200)[0] * surface * membrane) / (mv * WATER)

    def gaining(time, gain):
        return flow @ (np.interp(time, *np.transpose(load)) - gain) + pull * np.interp(time, *np.transpose(vacuum))

    gains = solve_ivp(gaining, (0, 100), np.zeros(200), "BDF", times, jac=-flow, rtol=1e-6, atol=1e-4).y
    assert solved.mean_gain(times) == pytest.approx(gains.mean(axis=0), abs=0.02)
    assert solved.layer_settlements(times).sum(axis=1) == pytest.approx(step * mv @ gains, abs=2e-4)
    middle, depths = [25, 100, 175], step * np.array([25.5, 100.5, 175.5])
    pressures = np.interp(times, *np.transpose(load))[:, None] - gains[middle].T
    assert solved.excess_pressure(times, depths) == pytest.approx(pressures, abs=0.05)
    in_drain = drain @ (sink.T @ (20 - gains[:, -1]) - np.eye(wet)[0] * head * 70)
    assert solved.drain_pressure(times[-1:], depths[:2])[0] == pytest.approx(in_drain[middle[:2]], abs=0.05)


def test_a_step_goes_into_the_water_and_leaves_the_degree():
    solved = response([(4, 1e-4, 1e-4, 1e-3)], load=[(2, 30), (7, 30), (7, 80)])
    times = np.array([0, 2, 7 - 1e-9, 7])
    assert solved.excess_pressure(times, np.array([3.0]))[:, 0] == pytest.approx([0, 30, 30, 80], abs=1e-3)
    assert solved.degree(times)[:2].tolist() == [0, 0]
    assert solved.degree(times)[2] == pytest.approx(solved.degree(times)[3])


def test_time_to_a_degree_is_the_first_and_may_not_exist():
    layer, rate = [(4, 0, 1e-4, 1e-3)], 2e-4 / (0.36 * IDEAL * 1e-3 * WATER)
    removed = response(layer, load=[(0, 1), (2 / rate, 1), (2 / rate, 0)], **CELL)
    assert removed.time_to(0.5) == pytest.approx(math.log(2) / rate, rel=1e-8)
    assert removed.time_to(0.9) is None


def test_plane_strain_permeability_drains_as_fast_as_the_cell():
    """Under a unit rate of strain the flow to a wall is B - x, so the head is its integral over k."""
    cell = drains.Drains(**CELL, smear={"radius": 0.2, "permeability_ratio": 3}).cell()
    k, half = cell.plane_strain_permeability(1.0, 1.7), 0.85
    between_walls = quad(lambda x: quad(lambda s: (half - s) / k, 0, x)[0], 0, half)[0] / half

    def head(radius):
        def gradient(r):
            return (0.36 - r * r) / (2 * r * (1 - 2 / 3 * max((0.2 - r) / 0.17, 0) ** 2))

        return quad(gradient, 0.03, radius, points=[min(0.2, radius)])[0]

    in_cell = quad(lambda r: 2 * r * head(r), 0.03, 0.6, points=[0.2])[0] / (0.36 - 0.03**2)
    assert between_walls == pytest.approx(in_cell, rel=1e-7)


@pytest.mark.parametrize("constant", [2.5, 32 / math.pi**2])
def test_stated_errors_are_the_largest_differences_in_the_degree(constant):
    solved = response([(6, 1e-4, 2e-4, 1e-3)], "both", matching_constant=constant, **CELL)
    found = equivalents_of(solved.site, solved.modes)
    smeared = 1e-4 * (1 + constant * 9 * 2e-4 / (IDEAL * 1.44 * 1e-4))
    assert found.strata[0].vertical_permeability == pytest.approx(smeared)
    times = np.geomspace(1e-2, 1e4, 5000) / (1e-3 * WATER)
    vertical, radial = drains.vertical_degree(1e-4 * times / 9), 4e-4 * times / (0.36 * IDEAL)
    cell = drains.combined_degree(vertical, 1 - np.exp(-radial))
    walls = drains.vertical_degree(found.strata[0].plane_strain_permeability * times / 0.36)
    for error, degree in [
        (found.vertical_error, drains.vertical_degree(smeared * times / 9)),
        (found.plane_strain_error, drains.combined_degree(vertical, walls)),
    ]:
        assert error == pytest.approx(max(degree - cell, key=abs), abs=2e-4)
