"""The design charts of Gässler (1988): Fig. 7, two wedges in sand, and Fig. 8, the circle in cohesive soil."""

from pathlib import Path

import terrabound as tb


def design_chart(name, example, mechanism, angles, key, symbol, ratios):
    """Draw the required density against the friction angle, with one curve for each ratio of `key` to γh."""
    case = tb.load(Path(__file__).with_name(example), {"slope.mechanisms": [mechanism]})
    weight = case.soil[0].unit_weight * case.slope.height
    vary = {"soil.0.friction_angle": angles, key: [ratio * weight for ratio in ratios]}
    chart = tb.chart(case, vary, y="required_density")
    (axes,) = chart.figure.axes
    title = f"{mechanism}: l/h = 0.6, α = {90 - case.slope.angle:g}°, ε = 10°, ρ = {case.nails.rear_boundary:g}°"
    axes.set(title=title, xlabel="Design friction angle (deg)", ylabel="Required density μ = T/(γab)", ylim=0)
    axes.legend(axes.lines, [f"{symbol}/γh = {ratio:g}" for ratio in ratios])
    print(*chart.save(name))


design_chart("gaessler-7", "nailed-wall.toml", "two_wedge", "25:40:7", "surcharge.0.pressure", "q", (0, 0.1, 0.2, 0.3))
design_chart("gaessler-8", "nailed-cut.toml", "circle", "20:35:7", "soil.0.cohesion", "c", (0, 0.025, 0.05, 0.075))
