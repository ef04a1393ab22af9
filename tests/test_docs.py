"""Every command and snippet of the manual runs and prints what is quoted, and every link leads somewhere."""

import json
import re
import runpy
import shutil

import pytest

import terrabound as tb
from command_line import quick_command
from manual import blocks, follow, shows
from support import EXAMPLES, ROOT, long_if

DOCS = ROOT / "docs"
README, TUTORIAL = ROOT / "README.md", DOCS / "tutorial.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]
LONG = (
    "columns",
    "compare",
    "consolidation",
    "design",
    "embankment",
    "material",
    "own-mesh",
    "piles",
    "reliability",
    "tutorial-fe",
    "walls",
)  # solvers or studies


def text_of(page):
    return page.read_text(encoding="utf-8")


def links(page):
    """Return the file and the heading, if any, of each link within the project."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page))
    return {((page.parent / path).resolve() if path else page, heading) for path, heading in found}


def headings(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "page",
    [
        long_if(page.stem in LONG, page, id=page.name)
        for page in PAGES
        if page != TUTORIAL and {kind for kind, _ in blocks(page)} - {"text"}
    ],
)
def test_snippets_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    follow(page, tmp_path)


@pytest.mark.verify
def test_the_tutorial_leads_from_an_empty_folder_to_what_it_says(tmp_path):
    follow(TUTORIAL, tmp_path)
    result = json.loads(text_of(tmp_path / "results/result.json"))
    comparison = json.loads(text_of(tmp_path / "results/comparison.json"))["comparison"]
    assert result["case"]["nails"]["length"] == 4
    assert {"The stages of excavation", "The facing"} <= {x.split(":")[0] for x in result["verdict"]["not_checked"]}
    estimates = [result["mechanisms"]["bishop"], result["mechanisms"]["spencer"], comparison]
    assert min(each["factor_of_safety"] for each in estimates) > result["bounds"]["upper"]
    assert result["mechanisms"][result["results"]["governing"]]["lower_end"][0] < 0  # in front of the toe
    assert comparison["mean_offset"] < comparison["cell_size"]


@pytest.mark.parametrize(
    ("printed", "matches"),
    [
        ("Cut\n  F   1.52 to 1.58  gap 2 %\nMore\n  4 m\n", True),
        ("Cut\n  F 1.50 to 1.60 gap 9 %\n  4 m\n", True),
        ("Cut\n  F 1.40 to 1.60 gap 2 %\n  4 m\n", False),
        ("Cut\n  G 1.50 to 1.60 gap 2 %\n  4 m\n", False),
        ("Cut\n  F 1.50 to 1.60 gap 2 %\n  5 m\n", False),
        ("Cut\n  F 1.50 to 1.60 gap 2 %\n  4 m\nWarning: unquoted\n", False),
    ],
)
def test_a_quotation_holds_its_words_and_numbers(printed, matches):
    assert shows("Cut\n  F  1.50 to 1.60  gap ...\n...\n  4 m\n", printed) == matches


def test_links_lead_somewhere():
    broken = [
        (page.name, path.name, heading)
        for page in PAGES
        for path, heading in links(page)
        if not path.exists() or (heading and heading not in headings(path))
    ]
    assert broken == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) - {path for path, _ in links(README)} == set()
    assert set((DOCS / "images").iterdir()) - {path for page in PAGES for path, _ in links(page)} == set()


def test_the_gallery_has_every_example():
    shown = {path for path, _ in links(DOCS / "gallery.md")}
    assert {*EXAMPLES.glob("*.toml"), *EXAMPLES.glob("*.py")} - shown == set()


def test_every_source_that_a_page_cites_is_in_the_references():
    cited = {
        citation
        for page in PAGES
        if page.name != "published.md"  # its sections are named after papers that only its manuals cite
        for citation in re.findall(r"([A-Z][^\W\d]+)(?:'s| et al\.)?\s\(?((?:19|20)\d\d)\)", text_of(page))
    }
    entries = re.findall(r"^(?:- |\| ).*(?:\n  .*)*", text_of(DOCS / "references.md"), re.MULTILINE)
    assert cited, "the pattern finds nothing"
    assert [each for each in sorted(cited) if not any(all(word in entry for word in each) for entry in entries)] == []


def test_the_table_of_keys_is_current():
    page = runpy.run_path(str(DOCS / "generate.py"))["keys_page"]()
    assert text_of(DOCS / "keys.md") == page, "run `python docs/generate.py keys`"
    assert "| None |" not in page, "a key has no description"


def test_the_readme_shows_the_real_output_to_the_digit(tmp_path):
    case, output = (next(text for kind, text in blocks(README) if kind == wanted) for wanted in ("toml", "output"))
    (tmp_path / "case.toml").write_text(case, encoding="utf-8")
    assert quick_command("solve", tmp_path / "case.toml").stdout == output


def test_the_api_page_names_all_that_is_public():
    page = text_of(DOCS / "python.md")
    assert [
        name for name in tb.__all__ if getattr(tb, name) and not re.search(rf"`(terrabound\.)?{name}\b", page)
    ] == []
