"""The material's part of the report."""

from collections.abc import Iterator

from terrabound.kinds.material.case import MaterialCase
from terrabound.kinds.material.charts import direction_chart, locus_chart
from terrabound.kinds.material.solving import strength_of
from terrabound.report.columns import column_chapters
from terrabound.report.parts import Chapter, Part, Picture, Table
from terrabound.result import Result
from terrabound_mechanisms.arrays import Document
from terrabound_mechanisms.materials.fits import ANGLES, built_in_fits
from terrabound_mechanisms.notices import four_figures

_METHOD = (
    "The soil and what is in it are taken as one anisotropic material (de Buhan and Salençon 1990). Each family of "
    "strips, nails or sheets shares the soil's strain, and adds a stress along itself between -k σ0 and σ0. The "
    "strength in each direction is the greatest circle of stress for which some such sharing keeps every part within "
    "its own strength. It is found by linear programming, to eight figures or so."
)
_STRAINS = ("xx", "yy", "zz", "xy", "yz", "xz")


def material_chapters(case: MaterialCase, result: Result) -> list[Chapter]:
    """Return the strength with its fits, the stiffness and the permeabilities."""
    results = result.results
    chapters = [*column_chapters(case.columns), Chapter("Strength", list(_strength(case, results)))]
    if results["stiffness"] is not None:
        rows = [(name, *row) for name, row in zip(_STRAINS, results["stiffness"], strict=True)]
        caption = "Elastic matrix, with engineering shear strains and all families taut"
        header = ("Stress", *(f"{name} (kPa)" for name in _STRAINS))
        chapters.append(Chapter("Stiffness", [Table(caption, header, rows)]))
    if "vertical_permeability" in results:
        chapters.append(Chapter("Permeability", [_permeabilities(results)]))
    return [*chapters, Chapter("Method", [_METHOD], "method")]


def _strength(case: MaterialCase, results: Document) -> Iterator[Part]:
    material, pressure = case.homogenised(), case.material.mean_pressure
    if material.fibres:
        header = ("Family", "Strength σ0 (kPa)", "Compression ratio k", "Modulus (kPa)", "Direction (x, y, z)")
        rows = [(x.name, x.strength, x.compression_ratio, x.modulus, x.direction) for x in material.fibres]
        yield Table("Reinforcement, smeared", header, rows)
    truth, fits = strength_of(case, ANGLES), built_in_fits(material, pressure)
    where = f"in plane strain, at a mean pressure of {four_figures(pressure)} kPa"
    yield Picture(f"Strength against direction, {where}", direction_chart(truth, fits))
    yield Picture(f"Yield locus {where}", locus_chart(truth, fits, material.up))
    listed = list(zip(results["angles"], results["shear_strength"], strict=True))
    yield Table("Radius of Mohr's circle at failure", ("Angle (°)", "Shear strength (kPa)"), listed)
    if fits:
        errors = [(fit.label, 100 * fit.largest_overestimate, 100 * fit.largest_underestimate) for fit in fits]
        columns = ("Model", "Too strong, and so unsafe, by up to (%)", "Too weak by up to (%)")
        yield Table("Models that FE codes have built in", columns, errors)


def _permeabilities(results: Document) -> Table:
    horizontal, vertical = results["horizontal_permeability"], results["vertical_permeability"]
    rows = [("The soil itself", horizontal, vertical, None)]
    if "drainage_length" in results:
        smeared, walls = results["equivalent_vertical_permeability"], results["plane_strain_permeability"]
        apart = f"Between drain walls {four_figures(results['wall_spacing'])} m apart"
        rows += [("With no drains drawn", horizontal, smeared, results["equivalent_vertical_error"])]
        rows += [(apart, walls, vertical, results["plane_strain_error"])]
    header = ("For", "Horizontal (m/day)", "Vertical (m/day)", "Largest error in the degree of consolidation")
    return Table("An error is positive where the model consolidates too fast", header, rows)
