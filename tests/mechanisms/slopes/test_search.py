"""Single candidates against a separate implementation, and the search against a dense scan."""

import numpy as np
import pytest

import terrabound as tb
from ordinary import ordinary_cases
from slope_support import layer, random_slope, slope, unbalanced_work
from support import EXAMPLES
from terrabound.kinds.slope.section import section_of
from terrabound_mechanisms.ground.builders.nail_layout import available_density
from terrabound_mechanisms.kinematics.work import Strengths
from terrabound_mechanisms.methods.analysis import analyse
from terrabound_mechanisms.methods.rigid_bodies import analysis, grid_scan
from terrabound_mechanisms.methods.rigid_bodies.analysis import nail_demands
from terrabound_mechanisms.methods.rigid_bodies.critical_search import Optimum
from terrabound_mechanisms.methods.rigid_bodies.goals import Varieties
from terrabound_mechanisms.methods.rigid_bodies.places import place_of
from terrabound_mechanisms.methods.rigid_bodies.search_spaces import search_spaces
from terrabound_mechanisms.methods.rigid_bodies.two_body import rear_boundary


def balance(family, candidates, reduction=1.0, rough=False):
    count = len(candidates)
    strengths = Strengths(np.full(count, reduction), np.ones(count))
    return family.evaluate(candidates, Varieties.of([family.variety] * count), strengths, rough).balance


@pytest.mark.parametrize(
    ("example", "planes", "spirals"), [("nailed-wall", 0.738143, 0.748695), ("nailed-cut", 0.237609, 0.311533)]
)
def test_fixed_two_body_trials_match_force_polygons(example, planes, spirals):
    """θ1 = 35°, θ2 = 55°, and for the spirals Δ1 = 8°, Δ12 = 15°. The densities are from statics alone."""
    case = tb.load(EXAMPLES / f"{example}.toml", {"slope.firm_depth": None})
    ground = section_of(case)
    (family,) = search_spaces(ground, {"two_spiral"})
    profile = family.loading.profile
    rear, ray = rear_boundary(profile), np.exp(-1j * np.radians(35))
    share = -(rear.foot * ray).imag / ((rear.top - rear.foot) * ray).imag
    joint = rear.foot + share * (rear.top - rear.foot)
    end = joint.real + (profile.height - joint.imag) / np.tan(np.radians(55)) + 1j * profile.height
    (place,) = place_of(profile, profile.station_of(np.array([end])))
    found = balance(family, np.array([[share, place, 0, 0], [share, place, *np.radians([8, 15])]]))
    assert found.admissible.all()
    densities = found.unresisted / found.resisted * available_density(ground, case.nails)
    assert densities == pytest.approx([planes, spirals], rel=1e-5)


@pytest.mark.verify
@pytest.mark.parametrize("seed", [3, 4, 7, 11, 14, 19, 24])
def test_no_candidate_of_a_dense_scan_beats_the_search(seed):
    ground = section_of(random_slope(seed))
    answers = analyse(ground).answers
    rng, admissible = np.random.default_rng(seed), 0
    for family in search_spaces(ground, set(answers)):
        low, high = np.array([axis[[0, -1]] for axis in family.axes]).T
        candidates, answer = rng.uniform(low, high, (6000, len(low))), answers[family.name]
        found = balance(family, candidates, answer.value * (1 - 1e-4))
        admissible += found.admissible.sum()
        assert not np.any(found.excess[found.admissible] > 0), family.name
        if answer.density_multiple is not None and answer.density_multiple < np.inf:
            found = balance(family, candidates)
            short = found.unresisted - np.maximum(found.resisted, 0) * answer.density_multiple * (1 + 1e-4)
            assert not np.any(short[found.admissible] > 0), family.name
    assert admissible > 10_000


@pytest.mark.parametrize("name", ["wet cutting 1", "sand fill on clay 1", "hillside 1"])
def test_a_third_of_the_grid_leads_to_the_optima_of_the_whole(name, monkeypatch):
    section, names = section_of(ordinary_cases(seed=6, each=1)[name]), ["face_spiral", "deep_spiral"]
    thinned = analyse(section, names=names).answers
    monkeypatch.setattr(grid_scan, "_LARGE", np.inf)
    whole = analyse(section, names=names).answers
    assert [thinned[each].value for each in names] == pytest.approx([whole[each].value for each in names], rel=2e-4)


def test_the_demand_on_nails_is_the_same_without_the_search_for_safety():
    section, names = section_of(tb.load(EXAMPLES / "nailed-wall.toml")), ["wedge", "spiral", "two_wedge"]
    alone, together = nail_demands(section, names), analyse(section, names=names).answers
    assert [alone[name][0] for name in names] == pytest.approx([together[x].density_multiple for x in names], rel=5e-5)


@pytest.mark.parametrize("name", ["wet cutting 1", "weak seam 1", "hillside 1"])
def test_giving_up_the_searches_that_a_sibling_has_bettered_loses_nothing(name, monkeypatch):
    section, names = section_of(ordinary_cases(seed=6, each=1)[name]), ["spiral", "face_spiral", "deep_spiral"]
    quick = analyse(section, names=names).answers
    monkeypatch.setattr(analysis, "_rivals", lambda *_: ())
    whole = analyse(section, names=names).answers
    assert [quick[each].value for each in names] == pytest.approx([whole[each].value for each in names], rel=2e-4)


def test_a_population_that_starts_out_of_reach_may_still_find_the_least_spiral():
    """If such populations are given up before their third generation, the search on this dyke ends at 1.614."""
    dyke = {"surface": [[-17, 31], [40, 31], [58, 25], [114, 25], [132, 19], [168, 19]]}
    clays = [(20, 41, 19), (18.8, 34.5, 15), (20.3, 31.2, 7)]
    soil = [layer(20, 0, 30), *(layer(weight, c, 0, top=[[-17, y], [168, y]]) for weight, c, y in clays)]
    names = ["wedge", "spiral", "face_spiral", "deep_spiral", "circle"]
    assert analyse(section_of(slope(dyke, soil, firm_depth=19)), names=names).answers["spiral"].value < 1.5


@pytest.mark.parametrize("seed", range(12))
def test_a_candidate_is_weighed_alike_whichever_others_are_ruled_out(seed):
    """Those that are not admissible are left unweighed, even if that leaves none."""
    rng = np.random.default_rng(seed)
    for family in search_spaces(section_of(random_slope(seed)), {"face_spiral", "deep_spiral", "two_spiral"}):
        low, high = np.array([axis[[0, -1]] for axis in family.axes]).T
        candidates = rng.uniform(low, high, (200, len(low)))
        mixed = balance(family, candidates)
        if mixed.admissible.any():
            alone = balance(family, candidates[mixed.admissible])
            assert np.all(np.abs(alone.excess - mixed.excess[mixed.admissible]) < 1e-7 * alone.reducible)
        if not mixed.admissible.all():
            assert not balance(family, candidates[~mixed.admissible]).admissible.any()


def test_rough_pore_pressures_are_near_the_exact_ones_and_never_give_the_answer():
    section = section_of(ordinary_cases(seed=6, each=1)["hillside 1"])
    family = next(each for each in search_spaces(section, {"face_spiral"}) if not each.grazes)
    candidates = np.random.default_rng(1).uniform([0, 0.7, 0.2, 0], [0.5, 1.2, 0.8, 0], (500, 4))
    rough, exact = (balance(family, candidates, rough=flag) for flag in (True, False))
    errors = np.abs((rough.excess - exact.excess) / exact.reducible)[exact.admissible]
    assert 1e-4 < np.median(errors) < errors.max() < 0.05
    _, best = analysis._critical(section, ["face_spiral"], [analysis.Goal.SAFETY], False).popitem()[1]
    found = balance(family, best.candidate[None], best.value)
    assert abs(found.excess[0]) < 1e-6 * found.reducible[0]


@pytest.mark.parametrize("mechanisms", [["spiral"], ["face_spiral"]])
def test_a_spiral_from_the_toe_dips_into_a_thin_seam_under_it(mechanisms):
    """A deep spiral that comes out just in front of the toe is all but the same slip, and has its own search."""
    soil = [layer(19.5, 20, 25, thickness=12.2), layer(19, 2, 11, thickness=0.4), layer(21, 40, 30)]
    found = tb.solve(slope((12, 30), soil, firm_depth=6, mechanisms=mechanisms))
    deep = tb.solve(slope((12, 30), soil, firm_depth=6, mechanisms=["deep_spiral"])).mechanisms["deep_spiral"]
    (ours,) = found.mechanisms.values()
    assert np.linalg.norm(deep.values["lower_end"]) < 0.1
    assert ours.values["factor_of_safety"] == pytest.approx(deep.values["factor_of_safety"], rel=1e-3)
    assert ours.values["lower_end"] == pytest.approx([0, 0], abs=0.02)
    assert abs(unbalanced_work(found, ours)) < 3e-4


def test_an_optimum_that_rounds_over_the_edge_of_what_is_admissible_is_moved_back():
    (family,) = search_spaces(section_of(slope((10, 45), (20, 12, 20), firm_depth=0)), {"spiral"})
    inside, outside = np.array([0, 1.2, 0.1]), np.array([0, 1.2, 1.0])
    for _ in range(45):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if balance(family, middle[None]).admissible[0] else (inside, middle)
    assert not balance(family, outside[None]).admissible[0]
    assert analysis._evaluated([analysis._Found(family, Optimum(outside, 1.0))]).balance.admissible[0]
    with pytest.raises(tb.AnalysisError, match="no result is given"):
        analysis._evaluated([analysis._Found(family, Optimum(np.array([0, 1.2, 1.0]), 1.0))])
