from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh

import terrabound as tb
from pile_support import ENDS, IKE, calculix_load, case

SOFT = [{"subgrade_modulus": 50, "subgrade_gradient": 3}]
SEAM = [
    {"thickness": 5.1, "subgrade_modulus": 0},
    {"thickness": 0.002, "subgrade_modulus": 1e6},
    {"subgrade_modulus": 20, "friction_share": 0.9},
]
CASES = {
    "paper": case(soil=IKE, modes=1),
    "friction": case("pinned", "free", IKE, end_bearing_share=0, modes=1),
    "seam": case("pinned", "pinned", SEAM, modes=1),
    "tapered tube": case("fixed", "free", 2000, toe_diameter=0.2, wall_thickness=0.02, free_length=6, modes=1),
    "head springs": case("free", "pinned", head_translational_spring=5, head_rotational_spring=1500, modes=1),
    "toe springs": case("pinned", "free", toe_translational_spring=20, toe_rotational_spring=4000, modes=1),
    "rigid spring": case("free", "pinned", head_rotational_spring=1e12, modes=1),
    "socket in rock": case("free", "free", 1e7, length=21, free_length=20, modes=1),
}
CASES |= {f"{head}, {toe}": case(head, toe, SOFT, modes=1) for head, toe in product(ENDS, repeat=2)}


@pytest.mark.parametrize("name", CASES)
def test_calculix_buckles_at_our_load(name, tmp_path):
    assert calculix_load(CASES[name], tmp_path) == approx(tb.solve(CASES[name]).results["buckling_load"], rel=0.005)


def test_calculix_confirms_the_best_taper_on_springs(tmp_path):
    tapered = case("pinned", "pinned", 300, {"minimum_area_ratio": 0.05}, free_length=5)
    expected = tb.solve(tapered).results["best_taper"]["buckling_load"]
    assert calculix_load(tapered, tmp_path, "best-beam") == approx(expected, rel=0.005)


def test_what_calculix_would_get_wrong_is_refused(tmp_path):
    needle = case("pinned", "pinned", toe_diameter=0.004, modes=1)
    with pytest.raises(tb.InputError, match=r"rounding.*abaqus"):
        tb.export(needle, "calculix", tmp_path)
    assert tb.export(needle, "abaqus", tmp_path).main.exists()


def test_the_solid_is_no_buckling_deck(tmp_path):
    with pytest.raises(tb.InputError, match="Choose a beam"):
        tb.export(case(), "abaqus", tmp_path, mesh="solid")


def test_names_cannot_change_the_deck(tmp_path):
    names = ['a", *STEP', "PILE", "pile", "грунт"]
    named = case(soil=[{"name": name, "thickness": 7, "subgrade_modulus": 60} for name in names], modes=1)
    assert calculix_load(named, tmp_path) == approx(tb.solve(named).results["buckling_load"], rel=0.005)
    assert (tmp_path / "model.inp").read_text(encoding="ascii").count("\n*STEP") == 1


def cards(path):
    found = []
    for line in path.read_text().splitlines():
        if not line.startswith("*"):
            found[-1][2].append([word.strip() for word in line.split(",")])
        elif not line.startswith("**"):
            keyword, *options = line[1:].split(", ")
            found.append((keyword, dict(option.partition("=")[::2] for option in options), []))
    return found


def load_of_abaqus_deck(path):
    """Solve the numbers in the deck with textbook beam matrices. This says nothing of how Abaqus reads them."""
    deck = cards(path)
    rows = {keyword: [row for k, _, data in deck if k == keyword for row in data] for keyword, _, _ in deck}
    y = np.array(rows["NODE"], dtype=float)[:, 2]
    sets = {
        o.get("ELSET") or o["NSET"]: [int(n) for row in data for n in row] for k, o, data in deck if k[-3:] == "SET"
    }
    sets |= {options["ELSET"]: [int(data[0][0])] for keyword, options, data in deck if keyword == "ELEMENT"}
    nodes = {int(row[0]): [int(node) - 1 for node in row[1:]] for row in rows["ELEMENT"]}
    loads = {int(node) - 1: float(force) for node, _, force in rows["CLOAD"]}
    stiffness, geometric, place = np.zeros((2 * len(y),) * 2), np.zeros((2 * len(y),) * 2), {"1": 0, "6": 1}
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    sway = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30
    for keyword, options, data in deck:
        if keyword == "SPRING":
            unknown = 2 * nodes[sets[options["ELSET"]][0]][0] + place[data[0][0]]
            stiffness[unknown, unknown] += float(data[1][0])
        for top, bottom in (nodes[e] for e in sets[options["ELSET"]]) if keyword == "BEAM GENERAL SECTION" else ():
            h, block = y[top] - y[bottom], np.ix_(*[[2 * top, 2 * top + 1, 2 * bottom, 2 * bottom + 1]] * 2)
            scale = np.outer([1, h, 1, h], [1, h, 1, h])
            stiffness[block] += float(data[2][0]) * float(data[0][1]) / h**3 * bending * scale
            geometric[block] -= sum(force for node, force in loads.items() if y[node] >= y[top]) / h * sway * scale
    held = [2 * (sets[name][0] - 1) + place[freedom] for name, freedom, _ in rows["BOUNDARY"] if freedom in place]
    free = np.ix_(*[np.delete(np.arange(2 * len(y)), held)] * 2)
    return 1 / eigh(geometric[free], stiffness[free], eigvals_only=True)[-1]


@pytest.mark.parametrize("name", ["seam", "tapered tube", "head springs", "toe springs", "sliding, fixed"])
def test_the_numbers_in_the_abaqus_deck_give_our_load(name, tmp_path):
    deck = tb.export(CASES[name], "abaqus", tmp_path)
    head_load = float(deck.standing[-1].partition("head load of ")[2].split()[0])
    expected = tb.solve(CASES[name]).results["buckling_load"]
    assert head_load * load_of_abaqus_deck(deck.main) == approx(expected, rel=0.005)
