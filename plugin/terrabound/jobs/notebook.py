"""A result in a notebook: its headline as a table, its warnings, and the overlay."""

import base64
import tempfile
from pathlib import Path

import jinja2

from terrabound.cases.unit_systems import Units
from terrabound.jobs.meshing import mesh
from terrabound.jobs.solving import title_of
from terrabound.kinds import kind_named
from terrabound.kinds.base import SectionKind
from terrabound.pictures.page import save_scene
from terrabound.result import Result
from terrabound_mechanisms.errors import TerraboundError
from terrabound_meshes.model import Model

_TEMPLATE = """\
<div>
<table>
<caption style="text-align: left; font-weight: bold">{{ title }}</caption>
<thead><tr><th>Result</th><th>Value</th><th>Type of result</th></tr></thead>
<tbody>
{% for finding in headline %}
<tr><td>{{ finding.label }}</td><td><b>{{ finding.text }}</b></td><td>{{ finding.standing }}</td></tr>
{% endfor %}
</tbody>
</table>
{% if notes %}
<ul>
{% for note in notes %}
<li>{{ note }}</li>
{% endfor %}
</ul>
{% endif %}
{% if picture %}
<img src="data:image/png;base64,{{ picture }}" alt="The solution over the mesh" style="width: 100%; max-width: 52rem">
{% endif %}
</div>
"""


def notebook_html(result: Result) -> str:
    """Return a result of any kind as HTML. Where it cannot be meshed, a note stands in place of the picture."""
    units = Units.of(result.case)
    headline = [finding.in_units(units) for finding in result.headline]
    notes = [f"Warning: {units.text(warning)}" for warning in result.warnings]
    try:
        picture = base64.b64encode(overlay_png(result)).decode()
    except TerraboundError as error:
        picture = ""
        notes.append(f"There is no picture: {error}")
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(_TEMPLATE)
    return template.render(title=title_of(result.case), headline=headline, notes=notes, picture=picture)


def overlay_png(result: Result, model: Model | None = None) -> bytes:
    """Return the picture that `run` writes as `overlay.png`. `model` is the result's mesh, if that is at hand."""
    kind, numerical = kind_named(result.case.kind), result.bounds.model if result.bounds else None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "overlay.png"
        if numerical and isinstance(kind, SectionKind):
            save_scene(kind.scene(result, numerical, "dissipation"), path, Units.of(result.case))
        else:
            kind.draw(result, model or mesh(result), path)
        return path.read_bytes()
