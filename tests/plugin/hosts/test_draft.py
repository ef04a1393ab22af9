"""The fields of the window, and the file that they edit."""

import pytest

import terrabound as tb
from support import EXAMPLES
from terrabound.hosts.draft import Draft
from terrabound.hosts.fields import entries
from terrabound.result import as_json

TEXT = """\
# Pier 4
kind = "footing"

[Footing]
width = "6 ft"  # as built

[[soil]]
name = "clay"
unit_weight = 18   # from the lab
cohesion = "400 psf"  # vane
friction_angle = 0
"""


@pytest.fixture
def draft(tmp_path):
    (tmp_path / "pier.toml").write_text(TEXT)
    return Draft(tmp_path / "pier.toml")


def fields(draft, kept=None):
    return {entry.key: entry for entry in entries(tb.FootingCase, draft.tables(), kept)}


def type_in(draft, **texts):
    for key, text in texts.items():
        entry = fields(draft)[key.replace("__", ".")]
        draft.set(entry.key, entry.read(text))


def test_a_field_shows_the_unit_of_the_file(draft):
    shown = {key: (entry.label, entry.text) for key, entry in fields(draft).items()}
    assert shown["footing.width"] == ("width (ft)", "6")
    assert shown["soil.0.unit_weight"] == ("unit weight (kN/m3)", "18")
    assert shown["footing.surcharge"] == ("surcharge (kPa)", "0")
    assert fields(draft)["footing.base"].choices == ("rough", "smooth")


def test_saving_keeps_comments_and_units(draft):
    type_in(draft, soil__0__unit_weight="")
    type_in(draft, footing__width="7,5", soil__0__unit_weight="19", soil__0__cohesion="25 kPa", soil__0__name="12")
    draft.save()
    changes = {'"6 ft"': '"7,5 ft"', "= 18": "= 19", "400 psf": "25 kPa", '"clay"': '"12"'}
    expected = TEXT
    for old, new in changes.items():
        expected = expected.replace(old, new)
    assert draft.path.read_text() == expected
    assert tb.load(draft.path).footing.width == pytest.approx(2.286)


def test_a_bad_value_is_kept_and_never_saved(draft):
    type_in(draft, soil__0__cohesion="soft", footing__surcharge="5")
    with pytest.raises(tb.InputError, match=r"soil\.0\.cohesion"):
        draft.save()
    assert draft.path.read_text() == TEXT
    after = fields(draft, {"soil.0.cohesion": "psf"})
    assert (after["soil.0.cohesion"].text, after["soil.0.cohesion"].unit) == ("soft", "psf")
    assert after["footing.surcharge"].text == "5"


def test_tables_are_added_and_removed(draft):
    type_in(draft, strips__0__strength="30", water__table="[[0, -1], [1, -1]]", soil__0__thickness="2")
    type_in(draft, soil__1__unit_weight="20", soil__1__cohesion="50", soil__1__friction_angle="0")
    case = draft.case()
    assert (len(case.soil), case.strips[0].strength, case.water.table[0]) == (2, 30, (0, -1))
    assert tb.load(draft.save()) == case
    type_in(draft, strips__0__strength="", water__table="")
    assert tb.load(draft.save()) == draft.case() == tb.changed(case, {"strips": None, "water": None})
    assert "# vane" in draft.path.read_text()


def test_saving_keeps_a_change_made_elsewhere_and_the_line_ends(draft):
    type_in(draft, footing__width="8")
    draft.path.write_text(TEXT.replace("= 18", "= 17").replace("\n", "\r\n"), encoding="utf-16", newline="")
    draft.save()
    assert (
        draft.path.read_bytes() == TEXT.replace("= 18", "= 17").replace("6 ft", "8 ft").replace("\n", "\r\n").encode()
    )


def test_a_result_is_saved_beside_itself_but_over_nothing(draft, tmp_path):
    for name in ("pier.json", "result.json"):
        (tmp_path / name).write_text(as_json(tb.solve(draft.case()).document()))
    assert tb.load(Draft(tmp_path / "result.json").save()) == draft.case()
    with pytest.raises(tb.AnalysisError, match="exists already"):
        Draft(tmp_path / "pier.json").save()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_typing_what_each_field_shows_changes_nothing(path):
    draft, case = Draft(path), tb.load(path)
    for entry in entries(type(case), draft.tables()):
        if entry.in_file:
            draft.set(entry.key, entry.read(entry.text))
    assert len(draft.changes) > 8
    assert draft.case() == case
