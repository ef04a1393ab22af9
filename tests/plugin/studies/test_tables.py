import datetime

import openpyxl
import pytest

import terrabound as tb
from terrabound.studies import limits

PLAIN = "name,soil.0.cohesion,footing.width\nSüd,12.5,1.5\nB,1250,2.25\n"
GERMAN = "name;soil.0.cohesion;footing.width\nSüd;12,5;1,5\nB;1250;2,25\n"
MEANT = [("Süd", 12.5, 1.5), ("B", 1250, 2.25)]


def swept(case, tmp_path, content):
    path = tmp_path / "cases.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return tb.sweep(case, table=path)


def inputs(done):
    return [(row["name"], row["soil.0.cohesion"], row["footing.width"]) for row in done if not row["error"]]


def workbook(tmp_path, rows, formats=()):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Cases")
    for row in rows:
        sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save(tmp_path / "cases.xlsx")
    return tmp_path / "cases.xlsx"


SAVED = {
    **{encoding: GERMAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "plain": PLAIN,
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "unicode text": GERMAN.replace(";", "\t").encode("utf-16"),
    "declared separator": "sep=;\n" + GERMAN,
    "title and empty rows": "Footings, site 4; cohesion;\n;;\n\n" + GERMAN.replace("\nB", "\n;;\n \nB") + ";;\n",
    "empty columns": "".join(f";{line};;\n" for line in GERMAN.splitlines()),
    "units in the header": "name;Soil.0.Cohesion [MPa];footing.width (mm)\nSüd;0,0125;1500\nB;1,250;2 250\n",
    "units after a comma": "name;cohesion, kN/m²;Width in cm\nSüd;12,5;150\nB;1250;225\n",
    "a row of units": "name,soil.0.cohesion,footing.width\n,[MPa],mm\nSüd,0.0125,1500\nB,1.25,2250\n",
    "units in the cells": "name,soil.0.cohesion (MPa),footing.width\nSüd,12.5 kPa,150 cm\nB,1.25,2.25\n",
    "quoted decimal commas": 'name,soil.0.cohesion,footing.width\nSüd,"12,5","1,5"\nB,1250,"2,250"\n',
    "thousands with commas": PLAIN.replace("1250", '"1,250"'),
    "thousands with points": "name;cohesion;width (mm)\nSüd;12,5;1.500,0\nB;1.250;2.250\n",
    "header again, total and note": PLAIN.replace("\nB", "\n" + PLAIN.split()[0] + "\nB") + "Total,1262.5,3.75\nNB\n",
    "full-width": PLAIN.replace("12.5", "１２．５").replace("width", "width（m）"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(clay, tmp_path, how):
    done = swept(clay, tmp_path, SAVED[how])
    assert (inputs(done), len(done)) == (MEANT, 2)


def test_one_column_with_decimal_commas(clay, tmp_path):
    assert swept(clay, tmp_path, "soil.0.cohesion\n12,5\n20\n").column("soil.0.cohesion") == [12.5, 20]


def test_a_workbook(clay, tmp_path):
    header = ["name", "soil.0.cohesion\n(MPa)", "footing.width"]
    path = workbook(tmp_path, [["Footings"], [], header, ["Süd", 0.0125, "1,5"], [], ["B", 1.25, 2.25]])
    assert inputs(tb.sweep(clay, table=path)) == MEANT


def test_percentages_dates_and_formulas_in_a_workbook(clay, tmp_path):
    rows = [["soil.0.poissons_ratio (%)"], [30], [0.3], [datetime.date(2024, 5, 1)], ["=A2/2"]]
    done = list(tb.sweep(clay, table=workbook(tmp_path, rows, [("A3", "0%")])))
    assert [row["soil.0.poissons_ratio"] for row in done[:2]] == pytest.approx([0.3, 0.3])
    assert "the date 2024-05-01" in done[2]["error"]
    assert "never calculated" in done[3]["error"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cohesion,width\nn/a,2\n20,2\n", "Line 2 of the table: soil.0.cohesion = 'n/a': is not a number"),
        ('cohesion,width\n"1,250",2\n20,2\n', "may be 1250 or 1.250"),
        ("cohesion;width\n1.250;2,5\n20;2\n", "may be 1250 or 1,250"),
        ("cohesion,width\n12,5,2\n20,2\n", "more cells than the header"),
    ],
)
def test_a_doubtful_cell_fails_its_row(clay, tmp_path, text, message):
    first, second = swept(clay, tmp_path, text)
    assert message in first["error"]
    assert (first["bearing_pressure"], second["error"]) == (None, None)


def test_an_empty_cell_keeps_the_cases_value_and_says_so(clay, tmp_path):
    (row,) = swept(clay, tmp_path, "cohesion,width\n,3\n")
    assert (row["soil.0.cohesion"], row["footing.width"]) == (20, 3)
    assert "soil.0.cohesion is empty" in row["warnings"]


def test_labels_are_copied_and_rows_combine_with_varied_keys(clay):
    table = [{"Engineer": "AB", "#depth": 3, "governing": "yes", "width": 1}, {"Engineer": "CD", "width": 2}]
    done = tb.sweep(clay, {"soil.0.cohesion": [10, 20]}, table=table)
    assert done.columns[:6] == ("row", "Engineer", "#depth", "#governing", "footing.width", "soil.0.cohesion")
    assert (done.column("Engineer"), done.column("governing")) == (["AB", "AB", "CD", "CD"], ["prandtl"] * 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header that names an input"),
        ("a,b\n1,2\n", "Head each column with a key: footing.width"),
        ("cohesion,width\n", "no rows"),
        ("soil.0.cohesoin (kPa),width\n1,2\n", "Did you mean soil.0.cohesion"),
        ("colour,width\n1,2\n", "colour: is not a known key"),
        ("bsae,width\nrough,2\n", "Did you mean base"),
        ("cohesion (m),width\n1,2\n", "cannot be converted to kPa"),
        ("cohesion,soil.0.cohesion\n1,2\n", "twice"),
        (b"PK\x03\x04 torn", "cannot be read as an .xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx or CSV"),
        ("width\n" + "1\n" * 11, "limit of 10 rows"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(clay, tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "TABLE_ROWS", 10)
    with pytest.raises(tb.InputError, match=message):
        swept(clay, tmp_path, content)
