"""Follow a page of the manual as a reader does. Its fenced blocks are of these languages:

toml    A case that starts with `# NAME.toml`, or a part that starts with `# added to NAME.toml`. That is a file which
        the page has given, or else a packaged example.
sh      Commands, which must succeed.
output  What the last command printed, with `...` for any words or, on a line of its own, any lines.
python  Statements, which share their names with the page's earlier ones.
text    Not run.
"""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import terrabound as tb
from command_line import quick_command
from support import EXAMPLES

# These are what starts the tests, or are run by test_wheel.py.
SET_UP = ("make ", "git clone ", "cd ", "pip install ", ". .venv/")
SEARCHED = 0.03  # a bracket, or the best of a search, is fixed only to about the default gap
_NUMBER = r"\d+\.\d+"


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def shows(quoted, printed, tolerance=SEARCHED):
    """Return whether `printed` has the words of `quoted`, and its decimal numbers to within `tolerance`."""
    found = re.fullmatch("".join(map(_pattern, quoted.splitlines())), re.sub(r" +", " ", printed))
    return found is not None and all(
        abs(float(ours) - float(theirs)) <= tolerance * float(theirs)
        for ours, theirs in zip(found.groups(), re.findall(_NUMBER, quoted), strict=True)
    )


def _pattern(line):
    if line == "...":
        return r"(?:.*\n)*?"
    parts = re.split(rf"({_NUMBER}|\.\.\.)", re.sub(r" +", " ", line))
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = [".*" if part == "..." else r"(\d+(?:\.\d+)?)" for part in parts[1::2]]
    return "".join(parts) + "\n"


def follow(page, folder):
    """Do all that `page` says in `folder`, which must be the working folder if the page has Python."""
    names, given, printed = {}, set(), ""
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml":
            _write_case(text, folder, given)
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                printed = _run(line, folder)
        elif language == "output":
            assert shows(text, printed), f"{page.name} quotes\n{text}\nbut the command printed\n{printed}"
        else:
            assert language == "text"


def _merged(base, added):
    both = {key: _merged(base[key], added[key]) for key in added if isinstance(base.get(key), dict)}
    return base | added | both


def _write_case(text, folder, given):
    is_part, name = re.match(r"# (added to )?(\S+\.toml)", text).groups()
    if is_part and name not in given:
        base = tomllib.loads((EXAMPLES / name).read_text(encoding="utf-8"))
        tb.load(EXAMPLES / name, _merged(base, tomllib.loads(text)))
        return
    with (folder / name).open("a" if is_part else "w", encoding="utf-8") as file:
        file.write(text)
    given.add(name)
    tb.load(folder / name)


def _run(line, folder):
    """Run one line of a shell, and return its standard output."""
    words, target = shlex.split(line, comments=True), None
    if not words or line.startswith(SET_UP):
        return ""
    if ">" in words:
        words, target = words[:-2], words[-1]
    program, *arguments = words
    if program == "terrabound":
        done = quick_command(*arguments, cwd=folder)
    else:
        programs = {"python": sys.executable, "ogs": Path(sys.executable).with_name("ogs")}
        assert program in programs, f"not run by this test: {line}"
        done = subprocess.run([programs[program], *arguments], cwd=folder, capture_output=True, text=True, check=False)
    # OpenGeoSys ends in an error at collapse. Whether it got there is for `compare` to say.
    assert done.returncode == 0 or program == "ogs", f"{line}\n{done.stderr}"
    if target:
        (folder / target).write_text(done.stdout, encoding="utf-8")
    return done.stdout
