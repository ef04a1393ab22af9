"""`report.html`: one file that holds everything, and prints."""

import base64
import io
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import Any

import jinja2

from terrabound.report.parts import Chapter, Picture, Table
from terrabound.result import Result, readable
from terrabound_mechanisms import __version__
from terrabound_mechanisms.ground.inputs import Input, describe


def render_report(result: Result, title: str, overlay: bytes, chapters: Sequence[Chapter]) -> str:
    """Return the report: headline, warnings, overlay, the given chapters, and last the inputs."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"readable": readable, "embedded": _embedded}
    environment.tests |= {"table": lambda part: isinstance(part, Table)}
    template = resources.files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    left_out = [Table("Left out", ("Mechanism", "Reason"), list(result.skipped.items()))]
    inputs = Table("After unit conversion, with defaults", ("Key", "Value", "Unit"), list(_input_rows(result.case)))
    return environment.from_string(template).render(
        result=result,
        title=title,
        version=__version__,
        overlay=Picture("The analytical solution over the mesh", overlay),
        chapters=[
            *chapters,
            *([Chapter("Mechanisms that do not apply", left_out)] if result.skipped else []),
            Chapter("Inputs", [inputs]),
        ],
    )


def _embedded(picture: Picture) -> str:
    image = picture.image
    if not isinstance(image, bytes):
        buffer = io.BytesIO()
        image.savefig(buffer, format="png", dpi=150)
        image = buffer.getvalue()
    return "data:image/png;base64," + base64.b64encode(image).decode()


def _input_rows(table: Input, prefix: str = "") -> Iterator[tuple[str, str, str]]:
    for name, key in describe(type(table)).items():
        value = getattr(table, name)
        if isinstance(value, Input):
            yield from _input_rows(value, f"{prefix}{name}.")
        elif isinstance(value, tuple) and all(isinstance(item, Input) for item in value):
            for index, item in enumerate(value):
                yield from _input_rows(item, f"{prefix}{name}.{index}.")
        elif value is not None:
            yield prefix + name, _in_full(value), key.unit_text


def _in_full(value: Any) -> str:
    """Inputs keep their digits, so that a checker can type them again."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_in_full, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
