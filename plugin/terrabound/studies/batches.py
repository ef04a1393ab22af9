"""The unit of work that is sent to another process or machine."""

import time
from collections.abc import Sequence

from threadpoolctl import threadpool_limits

from terrabound.studies.outcomes import Changes, Outcome, Study
from terrabound_mechanisms import __version__
from terrabound_mechanisms.errors import AnalysisError

Answer = tuple[list[Outcome], float]  # the outcomes, and the seconds that they took


class WorkerLostError(AnalysisError):
    """A process died with a batch in hand. The batch may be the cause, or may be blameless."""


def solve_batch(study: Study, batch: Sequence[Changes], version: str = __version__) -> Answer:
    """Solve each variant in turn. `version` is the sender's."""
    if version != __version__:
        raise AnalysisError(f"A worker has Terrabound {__version__} and this machine {version}. Install one version.")
    start = time.perf_counter()
    return [study.outcome(changes) for changes in batch], time.perf_counter() - start


def solve_batch_on_one_thread(study: Study, batch: Sequence[Changes], version: str) -> Answer:
    """Solve a batch in a process that someone else started, whose linear algebra may be set to take every core."""
    with threadpool_limits(1):
        return solve_batch(study, batch, version)
