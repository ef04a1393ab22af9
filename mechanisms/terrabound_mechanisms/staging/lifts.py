"""The stages of a case as lifts, each with its two heights and its two times."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from terrabound_mechanisms.drains.history import History
from terrabound_mechanisms.errors import Fault
from terrabound_mechanisms.ground.builders.embankment import Trapezoid
from terrabound_mechanisms.ground.embankment import LOWEST_LIFT, Stage

_SAME_TIME = 1e-12  # "1 week" and "7 days" may differ by this share after conversion
_NARROWEST_CREST = 0.1  # m


@dataclass(frozen=True)
class Lift:
    """The fill goes evenly from the height `base` to `height`, in m, between two times in days. It may fall."""

    base: float
    height: float
    start: float
    end: float

    @property
    def progress(self) -> History:
        """The share of the lift that is done, against time."""
        return History.through(((self.start, 0.0), (self.end, 1.0)))


def lifts_of(stages: Sequence[Stage]) -> tuple[Lift, ...]:
    """Return the lifts of stages in which `stage_faults` finds nothing."""
    lifts = [Lift(0.0, 0.0, 0.0, 0.0)]
    for stage in stages:
        last = lifts[-1]
        start = last.end + (stage.wait or 0.0) if _follows_on(stage) else max(stage.start or 0.0, last.end)
        lifts.append(Lift(last.height, stage.height, start, start + _duration(stage)))
    return tuple(lifts[1:])


def height_points(lifts: Sequence[Lift], scale: float = 1.0) -> tuple[tuple[float, float], ...]:
    """Return the [time, `scale` times the height] points between which the fill rises in straight lines."""
    return tuple(point for x in lifts for point in ((x.start, scale * x.base), (x.end, scale * x.height)))


def stage_faults(stages: Sequence[Stage], shape: Trapezoid) -> Iterator[Fault]:
    """Yield what is out of order among the `[[stages]]`, by key."""
    ended = 0.0
    for index, (stage, lift) in enumerate(zip(stages, lifts_of(stages), strict=True)):
        if not _follows_on(stage) and (stage.start or 0.0) < ended * (1 - _SAME_TIME):
            problem = (
                f"comes before the end of the stage above it, at {ended:g} days. List the stages in order, without "
                "overlap, or give this one a wait"
            )
            yield Fault(f"stages.{index}.start", problem, f"{stage.start:g} days")
        elif index and stage.start is None and stage.wait is None:
            yield Fault(f"stages.{index}.wait", 'is missing. Give it or start; "0 days" follows on at once')
        if problem := _height_problem(stage, lift, shape):
            yield Fault(f"stages.{index}.height", problem, stage.height)
        ended = lift.end


def _height_problem(stage: Stage, lift: Lift, shape: Trapezoid) -> str:
    least = LOWEST_LIFT * (1 - 1e-9)
    if stage.removal and lift.base - lift.height < least:
        return f"does not fall from the {lift.base:g} m before it, as a removal must. Give the height that is left"
    if not stage.removal and lift.height - lift.base < least:
        return (
            f"does not rise above the {lift.base:g} m before it. Give the height of all the fill, not that of the "
            "lift; to take a surcharge off, set removal = true"
        )
    if 2 * shape.half_width(lift.height) < _NARROWEST_CREST * (1 - 1e-9):
        return f"leaves no crest: the faces meet at {shape.toe / shape.run:.4g} m. Lower it, or widen the crest"
    return ""


def _follows_on(stage: Stage) -> bool:
    return stage.wait is not None or stage.start is None


def _duration(stage: Stage) -> float:
    return max((stage.end or 0.0) - (stage.start or 0.0), 0.0) if stage.duration is None else stage.duration
