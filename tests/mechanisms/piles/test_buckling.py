import math
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import jv

import terrabound as tb
from pile_support import (
    ENDS,
    EULER,
    IKE,
    IKE_STRETCHES,
    LENGTH,
    MODULUS,
    RIGIDITY,
    case,
    hetenyi,
    load,
    results,
    ritz,
    transfer,
)
from terrabound_mechanisms.piles.column import Column
from terrabound_mechanisms.piles.elements import Elements
from terrabound_mechanisms.piles.modes import lowest_modes
from terrabound_mechanisms.piles.spectrum import as_sparse, lowest_eigenpairs


def column(*arguments, **keys):
    given = case(*arguments, **keys)
    return Column.of(given.pile, given.soil)


@pytest.mark.parametrize(
    ("head", "toe", "factor"),
    [
        ("free", "fixed", 0.25),
        ("pinned", "pinned", 1),
        ("fixed", "fixed", 4),
        ("sliding", "fixed", 1),
        ("pinned", "sliding", 0.25),
        ("pinned", "fixed", (4.493409458 / math.pi) ** 2),
    ],
)
def test_eulers_columns(head, toe, factor):
    found = results(head, toe)
    assert found["buckling_load"] == approx(factor * EULER, rel=1e-6)
    assert found["buckling_length"] == approx(LENGTH / math.sqrt(factor), rel=1e-6)


@pytest.mark.parametrize(("modulus", "length"), [(1, 25), (8330, 25), (1e6, 25), (1e5, 300)])
def test_no_mode_of_a_cluster_is_missed(modulus, length):
    found = results("pinned", "pinned", modulus, length=length, modes=6)
    assert found["buckling_loads"] == approx(hetenyi(modulus, length, 6), rel=2e-6)


def test_double_loads_are_both_found():
    # With k = (6π²/l²)² EI, 2 and 3 half-waves share one load, and so do 1 and 6.
    modulus = (6 * math.pi**2 / LENGTH**2) ** 2 * RIGIDITY
    found = results("pinned", "pinned", modulus, modes=7)["buckling_loads"]
    assert found == approx(hetenyi(modulus, count=7), rel=2e-6)
    assert found[4] == approx(found[5], rel=1e-5)


def test_free_ends_of_a_long_pile_buckle_at_half_the_load_of_its_cluster():
    found = results("free", "free", 1e5, length=200)["buckling_loads"]
    assert np.array(found) / math.sqrt(1e5 * RIGIDITY) == approx([1, 1, 2, 2], rel=1e-3)
    assert found[0] == approx(math.sqrt(1e5 * RIGIDITY), rel=1e-6)


def test_a_cluster_above_a_lone_mode_agrees_with_a_dense_solver():
    bands = Elements.on(column("free", "fixed", 1e5, length=200), np.linspace(0, 200, 201)).matrices()
    stiffness, geometric = (as_sparse(band).toarray() for band in bands)
    dense = 1 / eigh(geometric, stiffness, eigvals_only=True)[:-6:-1]
    assert np.sort(lowest_eigenpairs(*bands, 5)[0]) == approx(dense, rel=1e-9)


def test_the_papers_pile_against_the_exact_solution():
    exact = transfer([(length, RIGIDITY, k) for length, k in IKE_STRETCHES], "free", "fixed", 1e3, 4e4)
    found = results(soil=IKE, modes=1)
    assert 0 <= found["buckling_load"] / exact - 1 <= found["relative_error"] < 1e-5


def test_friction_alone_gives_greenhills_column():
    factor = (1.5 * brentq(lambda x: jv(-1 / 3, x), 1, 3)) ** 2
    assert load("fixed", "free", end_bearing_share=1) == approx(EULER / 4, rel=1e-6)
    assert load("fixed", "free", end_bearing_share=0) == approx(factor * RIGIDITY / LENGTH**2, rel=1e-6)


@pytest.mark.parametrize(("head", "toe"), list(product(ENDS, repeat=2)))
def test_everything_at_once_against_a_legendre_series(head, toe):
    soil = [
        {"thickness": 6, "subgrade_modulus": 0, "subgrade_gradient": 40, "friction_share": 0.2},
        {"thickness": 30, "subgrade_modulus": 900, "subgrade_gradient": 25, "friction_share": 0.5},
    ]
    keys = [f"{end}_{kind}_spring" for end in ("head", "toe") for kind in ("translational", "rotational")]
    springs = np.maximum([*ENDS[head], *ENDS[toe]], [30, 2000, 500, 7000])
    given = {key: float(spring) for key, spring in zip(keys, springs, strict=True) if spring < math.inf}
    expected = ritz(
        lambda x: MODULUS * math.pi / 64 * ((0.4 - 0.006 * x) ** 4 - (0.3 - 0.006 * x) ** 4),
        lambda x: np.select([x < 4, x < 10], [0, 40 * (x - 4)], 900 + 25 * (x - 10)),
        lambda x: np.interp(x, [4, 10, 25], [1, 0.8, 0.3]),
        springs,
        (0, 4, 10, 25),
    )
    found = results(head, toe, soil, free_length=4, toe_diameter=0.25, wall_thickness=0.05, **given)
    assert found["buckling_loads"] == approx(expected[:4], rel=3e-6)


def test_an_end_bearing_share_is_shed_below_ground_only():
    share = lambda x: np.interp(x, [10, 25], [1, 0.4])  # noqa: E731
    expected = ritz(lambda x: RIGIDITY, lambda x: 0, share, [0, 0, math.inf, math.inf], (0, 10, 25))
    assert load(free_length=10, end_bearing_share=0.4) == approx(expected[0], rel=1e-6)


def test_a_cone_carries_the_geometric_mean_of_its_ends():
    assert load("pinned", "pinned", toe_diameter=0.02) == approx(EULER * (0.02 / 0.4) ** 2, rel=2e-6)


@pytest.mark.parametrize("top", [1e-3, 9.0])
@pytest.mark.parametrize("thickness", [1e-4, 1e-2])
def test_a_thin_stiff_layer_is_neither_lost_nor_harmful(top, thickness):
    pieces = [(top, 0), (thickness, 20 / thickness), (LENGTH - top - thickness, 0)]
    found = load(soil=[{"thickness": length, "subgrade_modulus": modulus} for length, modulus in pieces])
    exact = transfer([(length, RIGIDITY, modulus) for length, modulus in pieces], "free", "fixed", 100, 1000)
    assert found == approx(exact, rel=2e-6)
    assert found > 1.05 * EULER / 4


def test_a_hundred_layers_of_one_soil_are_that_soil():
    soil = [{"thickness": 0.25, "subgrade_modulus": 8330}] * 100
    assert load("pinned", "pinned", soil) == approx(hetenyi(8330)[0], rel=1e-6)


def test_friction_that_sheds_all_the_load_just_below_the_head():
    soil = [{"thickness": 0.5, "subgrade_modulus": 0, "friction_share": 1}, {"subgrade_modulus": 0}]
    # The loaded piece is rigid by comparison: P a θ²/2 against EI θ²/l.
    assert load(soil=soil) == approx(2 * RIGIDITY / (0.5 * LENGTH), rel=0.02)


def test_a_very_fine_mesh_keeps_its_digits():
    found = lowest_modes(column("pinned", "pinned"), np.linspace(0, LENGTH, 2001), 2)
    assert found.loads == approx([EULER, 4 * EULER], rel=1e-7)


def test_a_stiff_pile_in_soft_soil_tilts_as_a_whole():
    assert load("free", "free", 1e-3) == approx(1e-3 * LENGTH**2 / 12, rel=1e-5)


def test_springs_that_rounding_would_swamp_are_refused():
    with pytest.raises(tb.InputError, match="rigid body"):
        load("free", "free", 1e-15)


def test_too_many_waves_are_refused_before_any_work():
    with pytest.raises(tb.InputError, match=r"pile\.length.*half-waves"):
        load(soil=1e9, length=5000, diameter=0.05)


def test_mode_shapes_are_sines():
    found = results("pinned", "pinned")
    depths, shapes = (np.array(found["mode_shapes"][key]) for key in ("depths", "deflections"))
    assert shapes == approx(np.sin(np.outer([1, 2, 3, 4], depths) * math.pi / LENGTH), abs=5e-3)
    assert found["buckle_depth"] == approx(LENGTH / 2, abs=0.05)
