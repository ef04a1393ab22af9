import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from terrabound_mechanisms.errors import InputError
from terrabound_mechanisms.reliability.distributions import Distribution, Joint
from terrabound_mechanisms.reliability.form import NoDesignPointError, design_point
from terrabound_mechanisms.reliability.sampling import importance_sampling

LAWS = [
    Distribution("normal", 20, 6),
    Distribution("lognormal", 30, 4.5),
    Distribution("shifted_lognormal", 36, 2.7, 20),
    Distribution("gumbel", 20, 6),
]


def plane(index):
    return lambda u: index - u @ np.array([0.6, -0.8])


def parabola(u):
    return 3 - u[:, 0] + 0.4 * (u[:, 1] - 1) ** 2


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.family)
def test_each_distribution_has_the_mean_and_deviation_asked_for(law):
    def moment(function):
        return integrate.quad(lambda z: function(float(law.at(z))) * math.exp(-z * z / 2), -12, 12)[0]

    total = math.sqrt(2 * math.pi)
    assert moment(lambda x: x) / total == pytest.approx(law.mean, rel=1e-8)
    assert moment(lambda x: (x - law.mean) ** 2) / total == pytest.approx(law.deviation**2, rel=1e-7)
    assert np.all(np.diff(law.at([-37, -9, 0, 9, 37])) > 0)


def test_gumbel_is_of_largest_values_and_right_far_into_its_tail():
    scale = 6 * math.sqrt(6) / math.pi
    reference = stats.gumbel_r(20 - np.euler_gamma * scale, scale)
    assert LAWS[3].at([-3, 0, 9]) == pytest.approx(reference.isf(stats.norm.sf([-3, 0, 9])), rel=1e-10)


def test_the_characteristic_friction_angle_of_gaessler():
    assert LAWS[2].fractile(0.1) == pytest.approx(32.7, abs=0.05)  # Gässler (1988), section 7


def test_correlated_lognormals_follow_the_closed_form():
    joint = Joint.of([Distribution("lognormal", 10, 5), Distribution("lognormal", 2, 0.6)], [(0, 1, -0.6)])
    exact = math.log1p(-0.6 * 0.5 * 0.3) / math.sqrt(math.log1p(0.5**2) * math.log1p(0.3**2))
    assert joint.factor[1, 0] == pytest.approx(exact, abs=1e-9)


def test_samples_have_the_correlations_asked_for():
    joint = Joint.of(LAWS, [(0, 3, 0.7), (1, 2, -0.5)])
    found = np.corrcoef(joint.at(np.random.default_rng(1).standard_normal((300_000, 4))).T)
    assert [found[0, 3], found[1, 2], found[0, 1]] == pytest.approx([0.7, -0.5, 0], abs=0.005)


def test_impossible_correlations_are_refused():
    with pytest.raises(InputError, match=r"correlation\.0\.coefficient = -0\.9: must be between -0\.500 and 1"):
        Joint.of([Distribution("lognormal", 1, 1)] * 2, [(0, 1, -0.9)])
    with pytest.raises(InputError, match="contradict"):
        Joint.of([LAWS[0]] * 3, [(0, 1, 0.9), (0, 2, 0.9), (1, 2, -0.9)])


@pytest.mark.parametrize("index", [-2.0, 0.0, 0.5, 4.7, 12.0])
def test_a_plane_is_found_exactly(index):
    found = design_point(plane(index), 2)
    assert (found.index, *found.point) == pytest.approx((index, 0.6 * index, -0.8 * index), abs=1e-9)


def test_a_surface_round_which_full_steps_would_circle():
    nearest = optimize.minimize_scalar(lambda v: math.hypot(3 + 0.4 * (v - 1) ** 2, v))
    assert design_point(parabola, 2).index == pytest.approx(nearest.fun, abs=1e-4)


def test_the_likelier_of_two_modes_is_found_though_the_other_governs_at_the_origin():
    found = design_point(lambda u: np.minimum(4 - u[:, 0], 10 * (3 + u[:, 1])), 2)
    assert (found.index, *found.point) == pytest.approx((3, 0, -3), abs=1e-6)


def test_noise_and_places_without_a_value_are_survived():
    def rough(u):
        value = np.log(np.maximum(3.3 - u[:, 0], 1e-9) / 0.3) + 1e-5 * np.sin(1e5 * u.sum(axis=1))
        return np.where(u[:, 0] < 3.01, value, np.nan)

    assert design_point(rough, 2).index == pytest.approx(3, abs=1e-3)


@pytest.mark.parametrize(
    ("margin", "reason"),
    [
        (lambda u: np.ones(len(u)), "does not change"),
        (lambda u: np.full(len(u), np.nan), "no value"),
        (lambda u: 1 + np.exp(u[:, 0]), "stalls|does not change"),
        (lambda u: np.where(u[:, 0] < 2, 4 - u[:, 0], np.nan), "stalls"),
        (plane(100), "not reached"),
    ],
)
def test_no_index_is_made_up(margin, reason):
    with pytest.raises(NoDesignPointError, match=reason):
        design_point(margin, 2)


def test_the_interval_holds_the_true_probability_95_times_in_100_where_first_order_is_off():
    exact = integrate.quad(lambda v: stats.norm.pdf(v) * stats.norm.sf(3 + 0.4 * (v - 1) ** 2), -9, 9)[0]
    centre = design_point(parabola, 2)
    intervals = [importance_sampling(parabola, centre, 1000, seed).interval for seed in range(400)]
    assert 0.92 < np.mean([low < exact < high for low, high in intervals]) < 0.98
    assert len(set(intervals)) == 400
    assert centre.probability > 1.5 * exact


def test_sampling_where_the_origin_fails():
    check = importance_sampling(plane(-3), design_point(plane(-3), 2), 4000, 0)
    assert check.index == pytest.approx(-3, abs=0.03)
    assert check.index_interval[0] < -3 < check.index_interval[1]


def test_samples_without_a_value_widen_the_interval_towards_failure():
    centre = design_point(plane(3), 2)
    whole = importance_sampling(plane(3), centre, 2000, 0)
    holed = importance_sampling(
        lambda u: np.where(np.abs(plane(3)(u) - 0.5) < 0.2, np.nan, plane(3)(u)), centre, 2000, 0
    )
    assert holed.undefined > 0 == whole.undefined
    assert holed.interval[0] == whole.interval[0]
    assert holed.failure_probability > whole.interval[1]
