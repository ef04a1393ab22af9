"""One sheet. The tables come from a separate solution of the paper's equations, in Cartesian form; it prints none."""

import math

import numpy as np
import pytest
from scipy.integrate import simpson, solve_ivp

from terrabound import InputError
from terrabound.sheets import BuriedSheet, anchorage, local_stability, membrane

# (end, its slip or tension, length, J, τ_p, u_p), (T_B, u_B, ta)
ANCHORAGES = [
    (("free", 0.001, 1.5, 2000, 20, 0.025), (3.1876477, 0.0020433656, 1.0)),
    (("free", 0.002, 2.5, 500, 27, 0.01), (113.43119, 0.24347103, 0.2790259)),
    (("free", 0.03, 2, 800, 15, 0.025), (60.0, 0.105, 0.0)),
    (("fixed", 2, 1.2, 400, 35, 0.01), (53.648824, 0.056324933, 0.56194614)),
]
# T_B1, y_1, h_g, γ, q, φ_g, c_g
MEMBRANE_INPUTS = [(10, 0.02, 2.5, 19, 0, 30, 0), (25, 0.04, 4, 20, 10, 22, 5), (3, 0.01, 0.5, 18, 50, 40, 0)]
# inputs, model, (α_A, T_A, r_0, x_1, ℓ, T_B2, ∫T ds, T_A at 45°)
MEMBRANES = [
    (0, 1, (27.713021, 18.107337, 0.18135546, 0.08520409, 0.088375537, 13.695433, 1.2171293, 19.279347)),
    (0, 2, (30.600667, 18.452202, 0.15219594, 0.077270139, 0.080768491, 13.556025, 1.1298419, 19.238118)),
    (0, 3, (30.182427, 18.58538, 0.15592086, 0.078326684, 0.081777702, 13.71153, 1.1469619, 19.434512)),
    (0, 4, (29.522665, 18.215412, 0.16211248, 0.08005321, 0.083429552, 13.528223, 1.158989, 19.159532)),
    (1, 1, (37.675763, 44.394259, 0.21162797, 0.12311685, 0.13180527, 32.872298, 4.4892687, 44.742488)),
    (1, 2, (41.004338, 43.841172, 0.18256459, 0.1129124, 0.12237213, 31.762704, 4.1659127, 43.937748)),
    (1, 3, (40.090115, 44.36416, 0.18984751, 0.11555151, 0.12479915, 32.345007, 4.2663492, 44.514706)),
    (1, 4, (39.072583, 43.798012, 0.1985471, 0.11862936, 0.12764117, 32.127614, 4.3346589, 44.021162)),
    (2, 1, (32.158246, 8.7170243, 0.067805638, 0.037808125, 0.039620535, 5.4429368, 0.21908191, 9.1334122)),
    (2, 2, (37.163092, 9.4384001, 0.05362451, 0.032929098, 0.035015637, 5.4768554, 0.20586621, 9.5944565)),
    (2, 3, (36.690007, 9.5370065, 0.05473118, 0.033334066, 0.035394761, 5.5725492, 0.2091148, 9.7156571)),
    (2, 4, (35.620821, 9.048175, 0.057389487, 0.034288363, 0.036290598, 5.3703567, 0.20828376, 9.2782723)),
]
# sheet, (y_1, α_max), (status, capped), (α_A, T_A, T_B1, T_B2, x_1, ℓ, Δl_1), (l_u, u_F, u_B, ta_F, ta_G, u_G, T_G)
LOCAL = [
    (
        {
            "depth": 2.5,
            "unit_weight": 19,
            "surcharge": 0,
            "interface_friction": 30,
            "adhesion": 0,
            "stiffness": 1500,
            "slip_displacement": 0.025,
            "stress_model": 4,
            "length_behind": 2.5,
            "length_in_front": 1.5,
            "facing": "free",
        },
        (0.01, 60),
        ("ok", False),
        (20.639185, 17.468505, 11.548185, 14.18841, 0.05693724, 0.058121787, 0.000557972),
        (2.4481753, 0.00066099092, 0.0064000778, 1.0, 1.0, 0.0027963423, 0),
    ),
    (
        {
            "depth": 3,
            "unit_weight": 20,
            "surcharge": 10,
            "interface_friction": 22,
            "adhesion": 5,
            "stiffness": 1000,
            "slip_displacement": 0.005,
            "stress_model": 3,
            "length_behind": 2,
            "length_in_front": 1,
            "facing": "fixed",
        },
        (0.04, 55),
        ("ok", False),
        (26.411867, 75.289091, 51.737813, 60.827761, 0.17613478, 0.18222602, 0.011491937),
        (1.8518006, 7.2950964e-05, 0.022607606, 0.72825145, 0.3384141, 0, 14.515232),
    ),
    (
        {
            "depth": 1,
            "unit_weight": 18,
            "surcharge": 0,
            "interface_friction": 25,
            "adhesion": 0,
            "stiffness": 800,
            "slip_displacement": 0.01,
            "stress_model": 1,
            "length_behind": 0.6,
            "length_in_front": 2,
            "facing": "free",
        },
        (0.06, 35),
        ("pullout", True),
        (35.0, 12.575122, 6.5737589, 9.4580791, 0.20043357, 0.21249666, 0.0024841833),
        (0.39159643, 0.093658874, 0.095267787, 0.0, 1.0, 0.0010681064, 0),
    ),
]


def sheet(**changes):
    return BuriedSheet(**LOCAL[0][0] | changes)


def gripping(stiffness, shear, slip):
    return sheet(interface_friction=0, adhesion=shear, stiffness=stiffness, slip_displacement=slip)


def bent(case, model):
    pull, drop, *values = MEMBRANE_INPUTS[case]
    keys = ("depth", "unit_weight", "surcharge", "interface_friction", "adhesion")
    return sheet(**dict(zip(keys, values, strict=True)), stress_model=model), drop, pull


@pytest.mark.parametrize(("given", "expected"), ANCHORAGES)
def test_anchorage_from_either_end(given, expected):
    end, value, length, *law = given
    one = gripping(*law)
    routes = [{"end_displacement": value}, {"displacement": expected[1]}] if end == "free" else [{"end_tension": value}]
    for route in routes + [{"tension": expected[0]}] * (expected[2] > 0):
        found = anchorage(one, length, end, **route)
        assert (found.tension, found.displacement, found.elastic_share) == pytest.approx(expected, rel=1e-6)
        assert (found.end_displacement if end == "free" else found.end_tension) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(("given", "_"), ANCHORAGES)
def test_tension_and_slip_along_an_anchorage_obey_its_equation(given, _):
    end, value, length, stiffness, shear, slip = given
    route = {"end_displacement" if end == "free" else "end_tension": value}
    found, x = anchorage(gripping(stiffness, shear, slip), length, end, **route), np.linspace(0, length, 9)
    start = [value, 0] if end == "free" else [0, value]
    path = solve_ivp(
        lambda _, y: [y[1] / stiffness, 2 * shear * min(y[0] / slip, 1)],
        (0, length),
        start,
        t_eval=x,
        rtol=1e-9,
        atol=1e-12,
    )
    assert np.array([found.displacement_at(x), found.tension_at(x)]) == pytest.approx(path.y, rel=1e-5)


def test_a_very_long_anchorage_does_not_overflow():
    found = anchorage(gripping(10, 500, 0.001), 100, displacement=0.0005)
    assert found.tension == pytest.approx(math.sqrt(2 * 500 * 10 / 0.001) * 0.0005)
    assert found.end_displacement == 0


@pytest.mark.parametrize(("case", "model", "expected"), MEMBRANES)
def test_spiral_membrane(case, model, expected):
    one, drop, pull = bent(case, model)
    m, held = membrane(one, drop, pull), membrane(one, drop, pull, angle=45)
    ours = m.angle, m.tension, m.radius, m.span, m.length, m.downstream_tension, m.elongation * one.stiffness
    assert (*ours, held.tension) == pytest.approx(expected, rel=1e-6)
    assert not m.capped


@pytest.mark.parametrize("model", [1, 2, 3, 4])
def test_a_spiral_meets_all_three_equations_of_equilibrium(model):
    one, drop, pull = bent(1, model)
    m, grip = membrane(one, drop, pull), math.tan(math.radians(one.interface_friction))
    along = np.exp(1j * np.radians(m.angle) * np.linspace(1, 0, len(m.points)))
    load = along * (
        grip * (m.upper_stress + m.lower_stress) + 2 * one.adhesion + 1j * (m.lower_stress - m.upper_stress)
    )
    assert simpson(load, x=m.distances) + pull == pytest.approx(m.tension * along[0], rel=1e-5)
    assert simpson((np.conj(m.points @ [1, 1j]) * load).imag, x=m.distances) == pytest.approx(pull * drop, rel=1e-4)
    assert m.tensions[[0, -1]] == pytest.approx([m.tension, pull])


def test_without_friction_the_membrane_is_a_quarter_circle():
    found = membrane(sheet(interface_friction=0, adhesion=15), 0.02, 10)
    assert (found.angle, found.capped) == (90, True)
    assert found.tension == pytest.approx(10 + 2 * 15 * 0.02 * math.pi / 2)


@pytest.mark.parametrize(("inputs", "movement", "state", "bend", "ends"), LOCAL)
def test_compatible_state(inputs, movement, state, bend, ends):
    found = local_stability(BuriedSheet(**inputs), *movement)
    m, behind, front = found.membrane, found.behind, found.in_front
    assert (found.status, m.capped) == state
    ours = m.angle, m.tension, m.anchor_tension, m.downstream_tension, m.span, m.length, m.elongation
    assert ours == pytest.approx(bend, rel=1e-6)
    ours = behind.length, behind.end_displacement, behind.displacement, behind.elastic_share, front.elastic_share
    assert (*ours, front.end_displacement, front.end_tension) == pytest.approx(ends, rel=1e-5)
    stepped = local_stability(found.sheet, *movement, end_displacement=behind.end_displacement)
    assert stepped.tension == pytest.approx(found.tension, rel=1e-7)


def test_circular_and_straight_membranes_lie_on_either_side_of_the_spiral():
    circle, spiral, line = (local_stability(sheet(membrane=m), 0.01, 60) for m in ("circular", "spiral", "Rectilinear"))
    assert [circle.tension, spiral.tension, line.tension] == pytest.approx([11.2, 17.5, 20.6], abs=0.05)
    assert math.cos(math.radians(circle.angle)) == pytest.approx(1 - 2.5 * 19 * 0.01 / circle.tension)
    assert (line.angle, line.membrane.length) == pytest.approx((60, 0.01 / math.sin(math.pi / 3)))
    for state in (circle, line):
        assert state.behind.tension == pytest.approx(state.tension) == state.membrane.downstream_tension
    pressed = membrane(sheet(membrane="circular", membrane_pressure=100), 0.01, 10)
    assert pressed.radius == pytest.approx(10 / 100)


@pytest.mark.parametrize(
    ("changes", "status", "failed"),
    [
        ({"strength": 18}, "ok", ()),
        ({"strength": 17}, "broken", ("strength",)),
        ({"length_behind": 0.1, "slip_displacement": 0.001}, "pullout", ("anchorage_behind",)),
        ({"length_behind": 0.005}, "noanchor", ()),
        ({"length_behind": 0}, "noanchor", ()),
        ({"stiffness": 0.1}, "slack", ()),
        ({"length_in_front": 0.2}, "ok", ("anchorage_in_front",)),
        ({"length_in_front": 0.0}, "ok", ("anchorage_in_front",)),
        ({"length_in_front": 0.0, "facing": "fixed"}, "ok", ()),
        ({"slip_displacement": 0.002, "minimum_elastic_share": 0.95}, "ok", ("anchorage_behind", "anchorage_in_front")),
    ],
)
def test_status_and_checks(changes, status, failed):
    found = local_stability(sheet(**changes), "10 mm", 60)
    assert (found.status, found.failed_checks) == (status, failed)
    assert (found.tension == 0) == (status in ("slack", "noanchor"))
    distance, tension = found.profile()
    assert np.all(np.diff(distance) > 0)
    assert distance[[0, -1]] == pytest.approx([0, found.sheet.length_in_front + found.sheet.length_behind])
    assert np.interp(found.sheet.length_in_front, distance, tension) == pytest.approx(found.tension) == tension.max()
    assert tension[-1] == pytest.approx(0, abs=1e-12)


def test_tension_starts_from_zero_in_proportion_to_the_settlement():
    none, tiny, twice = (local_stability(sheet(), drop, 60).tension for drop in (0, 1e-9, 2e-9))
    assert none == 0
    assert twice / tiny == pytest.approx(2, rel=1e-5)


def test_trends_of_the_papers_parametric_study():
    def state(slip=0.005, drop=0.02, length=2.5):
        found = local_stability(sheet(length_behind=length), drop, 70, end_displacement=slip)
        return np.array([found.tension, found.membrane.anchor_tension, found.angle, found.membrane.length])

    assert np.sign(state(slip=0.01) - state()).tolist() == [1, 1, -1, 1]  # section 4.1.1
    assert np.sign(state(length=3.5) - state()).tolist() == [1, 1, -1, 1]  # section 4.1.2
    assert np.sign(state(drop=0.04) - state()).tolist() == [1, -1, 1, 1]  # section 4.1.3


@pytest.mark.parametrize(
    ("call", "key"),
    [
        (lambda: local_stability(sheet(), -0.01, 60), "settlement"),
        (lambda: local_stability(sheet(), math.nan, 60), "settlement"),
        (lambda: local_stability(sheet(), 0.01, 95), "slip_angle"),
        (lambda: membrane(sheet(), 0.01, "3 m"), "anchor_tension"),
        (lambda: membrane(sheet(), 0.01, 3, slip_angle=40, angle=50), "angle"),
        (lambda: membrane(sheet(membrane="straight"), 0.01, 3, angle=50), "angle"),
        (lambda: anchorage(sheet(), 1, tension=500), "tension"),
        (lambda: anchorage(sheet(), 1), "tension"),
        (lambda: anchorage(sheet(), 1, "fixed", end_displacement=0.01), "end_displacement"),
        (lambda: anchorage(sheet(), 1, "loose", tension=1), "end"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, key):
    with pytest.raises(InputError) as refusal:
        call()
    assert refusal.value.faults[0].key == key


@pytest.mark.parametrize(
    ("changes", "key"), [({"interface_friction": 0}, "interface_friction"), ({"depth": 0}, "depth")]
)
def test_a_sheet_without_grip_is_refused(changes, key):
    with pytest.raises(ValueError, match=key):
        sheet(**changes)
