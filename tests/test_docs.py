"""Every command and snippet of the manual runs, and every link leads somewhere."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

import terrabound as tb
from support import EXAMPLES, ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These are what starts this test, or are run by test_wheel.py.
SET_UP = ("make ", "git clone ", "cd ", "pip install ")


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def merged(base, added):
    both = {key: merged(base[key], added[key]) for key in added if isinstance(base.get(key), dict)}
    return base | added | both


def check_toml(text, folder):
    """A whole case starts with `# NAME.toml`; a fragment with `# added to EXAMPLE.toml`."""
    fragment, name = re.match(r"# (added to )?(\S+\.toml)", text).groups()
    if fragment:
        base = tomllib.loads((EXAMPLES / name).read_text(encoding="utf-8"))
        tb.load(EXAMPLES / name, merged(base, tomllib.loads(text)))
    else:
        (folder / name).write_text(text, encoding="utf-8")
        tb.load(folder / name)


def run_shell(text, folder):
    for line in text.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if not words or line.startswith(SET_UP):
            continue
        target = None
        if ">" in words:
            words, target = words[:-2], words[-1]
        assert words[0] in ("terrabound", "python"), f"not run by this test: {line}"
        if words[0] == "terrabound":
            done = command(*words[1:], cwd=folder)
        else:
            done = subprocess.run([sys.executable, *words[1:]], cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, f"{line}\n{done.stderr}"
        if target:
            (folder / target).write_text(done.stdout, encoding="utf-8")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if {kind for kind, _ in blocks(p)} - {"text"}], ids=lambda page: page.name
)
def test_snippets_run(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml":
            check_toml(text, tmp_path)
        elif language == "sh":
            run_shell(text, tmp_path)
        else:
            assert language == "text"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    def links(page):
        return {page.parent / link for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))}

    assert [link for page in PAGES for link in links(page) if not link.exists()] == []
    assert set(PAGES[1:]) <= links(PAGES[0])


def test_the_table_of_keys_is_current():
    page = runpy.run_path(str(ROOT / "docs/generate.py"))["keys_page"]()
    assert (ROOT / "docs/keys.md").read_text(encoding="utf-8") == page, "run `make docs`"
    assert "| None |" not in page, "a key has no description"


def test_the_readme_shows_the_real_output(tmp_path):
    found = blocks(PAGES[0])
    case = next(text for kind, text in found if kind == "toml")
    (tmp_path / "case.toml").write_text(case, encoding="utf-8")
    assert command("solve", tmp_path / "case.toml").stdout in [text for kind, text in found if kind == "text"]


def test_the_api_page_names_all_that_is_public():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    assert [
        name for name in tb.__all__ if getattr(tb, name) and not re.search(rf"`(terrabound\.)?{name}\b", page)
    ] == []
