"""Warnings that several kinds of case give."""

from collections.abc import Iterator, Mapping, Sequence

from terrabound_mechanisms.ground.strips import Strips

BRACKET_IT = "Run `terrabound bounds` to bracket it."
_LARGEST_SPACING = 0.25  # of the size of the structure; our own rule of thumb


def strip_spacings(strips: Sequence[Strips]) -> dict[str, float]:
    """Return the wider spacing of each family by its key; 0 where none is given."""
    return {f"strips.{i}": max(s.vertical_spacing or 0.0, s.horizontal_spacing or 0.0) for i, s in enumerate(strips)}


def spacing_warnings(spacings: Mapping[str, float], size: float, measure: str) -> Iterator[str]:
    """Warn of reinforcement that is too widely spaced to be homogenised. `measure` says what `size` is."""
    for key, spacing in spacings.items():
        if spacing > _LARGEST_SPACING * size:
            yield (
                f"The spacing of {key}, {spacing:g} m, is not small against {measure} of {size:g} m. "
                "The soil may fail between the rows, below the homogenised value."
            )
