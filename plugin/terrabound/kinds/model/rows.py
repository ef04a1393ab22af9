"""Single rows of nails, sheets and anchors in a drawing."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from terrabound.kinds.model.case import ModelCase
from terrabound.kinds.model.outline import Outline
from terrabound.kinds.model.regions import Regions
from terrabound.kinds.model.row_lines import Faces, RowLine, straight_lines
from terrabound.kinds.model.row_tables import DrawnRows, ModelAnchors, ModelNails, ModelSheets
from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.errors import InputError, refuse
from terrabound_mechanisms.ground import limits
from terrabound_mechanisms.ground.builders.nail_layout import nail_faults, with_nails
from terrabound_mechanisms.ground.builders.sheet_layout import sheet_bond
from terrabound_mechanisms.ground.builders.smearing import with_facing, with_rows
from terrabound_mechanisms.ground.face import Face
from terrabound_mechanisms.ground.nails import NailRow
from terrabound_mechanisms.ground.names import distinct
from terrabound_mechanisms.ground.reinforcement import Bar
from terrabound_mechanisms.ground.section import Section

_LEVEL = 2e-3  # the steepest slope of a sheet that is taken for a slip of the pen
_AS_DRAWN = 0.02  # the share by which an anchor's two lengths may differ from its line
_DOUBLED = 0.02  # of the face's height: two lines that are nearer than this are one nail, drawn with its thickness
_NAMES = {"nail": "nail row", "sheet": "sheet", "anchor": "anchor row"}

Placed = tuple[str, RowLine, Bar]  # with its key


class Rows:
    """Places the rows of a case in a section that has its soils, its water and its loads."""

    def __init__(
        self, case: ModelCase, section: Section, regions: Regions, outline: Outline, main: Face | None
    ) -> None:
        self.case, self.section, self.regions = case, section, regions
        self.faces, self.notes = Faces(outline, main), list(section.notes)

    def with_all(self, zoned: Sequence[Sequence[Bar]]) -> Section:
        """Return the section with every row. `zoned` has, for each table of nails, the rows that fill its region."""
        case = self.case
        nails = [row for i, table in enumerate(case.nails) for row in self._nails(f"nails.{i}", table, zoned[i])]
        sheets = [row for i, table in enumerate(case.sheets) for row in self._sheets(f"sheets.{i}", table)]
        anchors = [row for i, table in enumerate(case.anchors) for row in self._anchors(f"anchors.{i}", table)]
        section = self.section
        for rows in filter(None, (nails, sheets, anchors)):
            section = _with_kind(section, rows)
        names = distinct(family.name for family in section.families)
        families = tuple(replace(family, name=name) for family, name in zip(section.families, names, strict=True))
        return replace(section, families=families, notes=tuple(dict.fromkeys(self.notes)))

    def with_facings(self, bars: Sequence[Bar]) -> tuple[Bar, ...]:
        """Return nails that fill a region, each with the band of the face that it holds."""
        rows = [("nails", self.faces.fitted("nails", np.array([bar.head, bar.tail])), bar) for bar in bars]
        return _with_kind(replace(self.section, bars=()), rows, check=False).bars if rows else ()

    def _drawn(self, key: str, table: DrawnRows) -> Iterator[tuple[str, RowLine]]:
        for index, name in enumerate(table.curve):
            at = f"{key}.curve.{index}"
            for ends in straight_lines(at, self.regions.lines[name], self.regions.tolerance, self.notes):
                yield at, self.faces.fitted(at, ends)
        for index, pair in enumerate(table.ends):
            yield f"{key}.ends.{index}", self.faces.fitted(f"{key}.ends.{index}", np.array(pair))

    def _main_face(self, key: str, height: float = 0.0) -> Face:
        face = self.faces.main
        if face is None:
            raise InputError.at(key, "needs ground with one main face. Place the rows by curve or ends")
        if height > face.height * (1 + 1e-9):
            raise InputError.at(key, f"is above the crest, which is {face.height:g} m above the toe", height)
        return face

    def _from_face(self, key: str, height: float, dip: float, length: float) -> tuple[str, RowLine]:
        face = self._main_face(key, height)
        head = face.point_at(height)
        return key, self.faces.fitted(key, np.array([head, head + length * face.inward(dip)]))

    def _nails(self, key: str, nails: ModelNails, zoned: Sequence[Bar]) -> Iterator[Placed]:
        if not nails.is_drawn and not nails.fills_a_region:
            face = self._main_face(f"{key}.length")
            faults = nail_faults(np.asarray(self.faces.outline.skyline()), face, nails)
            refuse([replace(fault, key=fault.key.replace("nails", key, 1)) for fault in faults])
            for bar in with_nails(self.section, face, nails, soils=self.case.soil).bars:
                yield key, self.faces.fitted(f"{key}.length", np.array([bar.head, bar.tail])), bar
        lines = [(key, self.faces.fitted(key, np.array([bar.head, bar.tail]))) for bar in zoned]
        for at, line in [*lines, *self._drawn(key, nails)]:
            face = _head_face(at, line)
            dip = math.degrees(math.asin(-line.direction[1]))
            row = NailRow.model_construct(height=float(line.head[1] - face.toe[1]), length=line.length)
            one = nails.model_copy(update={"rows": (row,), "inclination": dip})
            yield at, line, with_nails(self.section, face, one, soils=self.case.soil).bars[0]

    def _anchors(self, key: str, anchors: ModelAnchors) -> Iterator[Placed]:
        free, bonded = anchors.free_length, anchors.bond_length
        lines = list(self._drawn(key, anchors))
        if not anchors.is_drawn:
            length = (free or 0.0) + (bonded or 0.0)
            lines = [self._from_face(f"{key}.height", anchors.height or 0.0, anchors.inclination, length)]
        for at, line in lines:
            _head_face(at, line)
            grouted = bonded or line.length - (free or 0.0)
            unbonded = line.length - grouted
            misfit = -unbonded if free is None else abs(unbonded - free)
            if grouted <= 0 or misfit > _AS_DRAWN * line.length:
                raise line.refusal(at, f"is {line.length:.4g} m long, which free_length and bond_length do not fit")
            lengths = {"free_length": max(unbonded, 0.0), "bond_length": min(grouted, line.length)}
            yield at, line, anchors.model_copy(update=lengths).row("", line.head, line.direction)

    def _sheets(self, key: str, sheets: ModelSheets) -> Iterator[Placed]:
        length, heights = sheets.length or 0.0, enumerate(sheets.heights or ())
        lines = [
            *self._drawn(key, sheets),
            *(self._from_face(f"{key}.heights.{index}", height, 0.0, length) for index, height in heights),
            *self._under_footing(key, sheets),
        ]
        for at, line in lines:
            if abs(line.direction[1]) > _LEVEL:
                raise line.refusal(at, "is not level, as a sheet must be")
            tail, held = np.array([line.tail[0], line.head[1]]), sheets.facing == "fixed"
            if held and line.through:
                self.notes.append(f"A sheet of {key} runs from face to face. Only its end on the main face is fixed.")
            if held and line.face is None and not sheets.depths:
                self.notes.append(f'A sheet of {key} ends on no face, so both its ends are free. Set facing = "free".')
            bar = Bar(
                name="",
                kind="sheet",
                head=line.head,
                tail=tail,
                bond=sheet_bond(self.section, sheets.interface, line.head, tail),
                strength=sheets.strength or math.inf,
                head_strength=math.inf if held and line.face is not None else 0.0,
                stiffness=sheets.stiffness,
                interface=sheets.interface,
            )
            yield at, line, bar

    def _under_footing(self, key: str, sheets: ModelSheets) -> Iterator[tuple[str, RowLine]]:
        for index, depth in enumerate(sheets.depths or ()):
            if self.section.footing is None:
                raise InputError.at(f"{key}.depths", "needs a [footing]. Give heights, a curve or ends")
            centre = shapely.get_coordinates(shapely.centroid(self.section.footing.line))[0] - [0.0, depth]
            ends: FloatArray = centre + np.outer([-0.5, 0.5], [sheets.length or 0.0, 0.0])
            yield f"{key}.depths.{index}", self.faces.fitted(f"{key}.depths.{index}", ends)


def _head_face(key: str, line: RowLine) -> Face:
    if line.face is None:
        raise line.refusal(key, "has no end on a free face that it points into. Draw its head there")
    return line.face


def _with_kind(section: Section, rows: Sequence[Placed], check: bool = True) -> Section:
    """Add rows of one kind, face by face. They are smeared too, unless they are anchors or one is on no face."""
    kind = rows[0][2].kind
    if check and len(rows) > limits.ROWS:
        raise InputError.at(f"{kind}s", f"has {len(rows)} rows, and the limit is {limits.ROWS}")
    smeared = kind != "anchor" and all(line.face is not None and not line.through for _, line, _ in rows)
    by_face: dict[Face | None, list[Placed]] = {}
    for number, (key, line, bar) in enumerate(rows, start=1):
        by_face.setdefault(line.face, []).append((key, line, replace(bar, name=f"{_NAMES[kind]} {number}")))
    for face, group in by_face.items():
        if check:
            _refuse_doubled(group, face.height if face else section.size)
        bars = [bar for *_, bar in group]
        if face is not None and smeared:
            section = with_rows(section, face, bars)
        else:
            section = replace(section, bars=(*section.bars, *(with_facing(face, bars) if face else bars)))
    return section


def _refuse_doubled(rows: Sequence[Placed], size: float) -> None:
    """A row that is drawn twice, or as its two edges, would be counted twice."""
    lines = np.array([shapely.LineString([bar.head, bar.tail]) for *_, bar in rows])
    heights = np.array([bar.head[1] for *_, bar in rows])
    for index, (key, line, bar) in enumerate(rows):
        near = size * (_DOUBLED if bar.kind != "sheet" and ".curve." in key else 1e-4)
        level = np.abs(heights[:index] - heights[index]) <= near
        if np.any(level & shapely.dwithin(lines[:index], lines[index], near)):
            raise line.refusal(key, "lies on another. Draw each row once, as one line")
