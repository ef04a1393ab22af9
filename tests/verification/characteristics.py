import terrabound as tb
from terrabound_mechanisms.ground.builders.footing import footing_section
from terrabound_mechanisms.methods.analysis import analyse
from verification import Row

TITLE = "Footings by stress characteristics"
NOTES = """
Our values are rounded up by their estimated error, which is under 0.1 %.
"""


def pressure(base, **soil):
    case = tb.FootingCase(footing={"width": 2, "base": base}, soil=[soil])
    return analyse(footing_section(case.footing, case.soil), names=["characteristics"]).value


def rows():
    n_gamma = {"rough": {30: 14.75, 35: 34.48, 40: 85.57}, "smooth": {30: 7.653, 35: 17.58, 40: 43.19}}
    sand = [
        Row(
            f"Nγ at φ = {angle}°, {base}",
            pressure(base, unit_weight=1, cohesion=0, friction_angle=angle),
            value,
            "Martin (2005)",
            "paper, recalled",
            2e-3,
        )
        for base, values in n_gamma.items()
        for angle, value in values.items()
    ]
    clay = pressure("rough", unit_weight=17, cohesion=10, cohesion_gradient=10, friction_angle=0) / 10
    return [*sand, Row("Nc with k B / c = 2, rough", clay, 7.60, "Davis and Booker (1973)", "paper, recalled", 2e-3)]
