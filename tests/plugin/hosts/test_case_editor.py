"""The fields of the window, and the file that they edit."""

import pytest

import terrabound as tb
from support import EXAMPLES
from terrabound.hosts.case_editor import CaseEditor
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
def editor(tmp_path):
    (tmp_path / "pier.toml").write_text(TEXT)
    return CaseEditor(tmp_path / "pier.toml")


def fields(editor, kept=None):
    return {entry.key: entry for entry in entries(tb.FootingCase, editor.tables(), kept)}


def type_in(editor, **texts):
    for key, text in texts.items():
        entry = fields(editor)[key.replace("__", ".")]
        editor.set(entry.key, entry.read(text))


def test_a_field_shows_the_unit_of_the_file(editor):
    shown = {key: (entry.label, entry.text) for key, entry in fields(editor).items()}
    assert shown["footing.width"] == ("width (ft)", "6")
    assert shown["soil.0.unit_weight"] == ("unit weight (kN/m3)", "18")
    assert shown["footing.surcharge"] == ("surcharge (kPa)", "0")
    assert fields(editor)["footing.base"].choices == ("rough", "smooth")


def test_saving_keeps_comments_and_units(editor):
    type_in(editor, soil__0__unit_weight="")
    type_in(editor, footing__width="7,5", soil__0__unit_weight="19", soil__0__cohesion="25 kPa", soil__0__name="12")
    editor.save()
    changes = {'"6 ft"': '"7,5 ft"', "= 18": "= 19", "400 psf": "25 kPa", '"clay"': '"12"'}
    expected = TEXT
    for old, new in changes.items():
        expected = expected.replace(old, new)
    assert editor.path.read_text() == expected
    assert tb.load(editor.path).footing.width == pytest.approx(2.286)


def test_a_bad_value_is_kept_and_never_saved(editor):
    type_in(editor, soil__0__cohesion="soft", footing__surcharge="5")
    with pytest.raises(tb.InputError, match=r"soil\.0\.cohesion"):
        editor.save()
    assert editor.path.read_text() == TEXT
    after = fields(editor, {"soil.0.cohesion": "psf"})
    assert (after["soil.0.cohesion"].text, after["soil.0.cohesion"].unit) == ("soft", "psf")
    assert after["footing.surcharge"].text == "5"


def test_tables_are_added_and_removed(editor):
    type_in(editor, strips__0__strength="30", water__table="[[0, -1], [1, -1]]", soil__0__thickness="2")
    type_in(editor, soil__1__unit_weight="20", soil__1__cohesion="50", soil__1__friction_angle="0")
    case = editor.case()
    assert (len(case.soil), case.strips[0].strength, case.water.table[0]) == (2, 30, (0, -1))
    assert tb.load(editor.save()) == case
    type_in(editor, strips__0__strength="", water__table="")
    assert tb.load(editor.save()) == editor.case() == tb.changed(case, {"strips": None, "water": None})
    assert "# vane" in editor.path.read_text()


def test_saving_keeps_a_change_made_elsewhere_and_the_line_ends(editor):
    type_in(editor, footing__width="8")
    editor.path.write_text(TEXT.replace("= 18", "= 17").replace("\n", "\r\n"), encoding="utf-16", newline="")
    editor.save()
    assert (
        editor.path.read_bytes() == TEXT.replace("= 18", "= 17").replace("6 ft", "8 ft").replace("\n", "\r\n").encode()
    )


def test_a_result_is_saved_beside_itself_but_over_nothing(editor, tmp_path):
    for name in ("pier.json", "result.json"):
        (tmp_path / name).write_text(as_json(tb.solve(editor.case()).document()))
    assert tb.load(CaseEditor(tmp_path / "result.json").save()) == editor.case()
    with pytest.raises(tb.AnalysisError, match="exists already"):
        CaseEditor(tmp_path / "pier.json").save()


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_typing_what_each_field_shows_changes_nothing(path):
    editor, case = CaseEditor(path), tb.load(path)
    for entry in entries(type(case), editor.tables()):
        if entry.in_file:
            editor.set(entry.key, entry.read(entry.text))
    assert len(editor.changes) > 8
    assert editor.case() == case
