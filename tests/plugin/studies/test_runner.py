"""The runner's own decisions, with workers that do as a test says."""

from concurrent.futures import Future

import pytest

import terrabound as tb
from terrabound.studies import processes, runner
from terrabound.studies.batches import WorkerLostError, solve_batch
from terrabound.studies.outcomes import Study

COHESION = "soil.0.cohesion"


@pytest.fixture
def pools(monkeypatch):
    """Pools in this process, whose workers die of a cohesion of 13."""
    started = []

    class Pool:
        def __init__(self, size):
            self.size, self.pending, self.most_pending = size, 0, 0
            started.append(self)

        def submit(self, study, batch):
            self.pending += 1
            self.most_pending = max(self.most_pending, self.pending)
            future = Future()
            future.set_result((study, batch))
            return future

        def answer(self, future):
            self.pending -= 1
            study, batch = future.result()
            if {COHESION: 13} in batch:
                raise WorkerLostError("died")
            return solve_batch(study, batch)

        def close(self):
            pass

    monkeypatch.setattr(processes, "Processes", Pool)
    return started


def test_a_case_that_kills_its_worker_fails_alone_and_few_batches_wait(clay, pools):
    done = tb.sweep(clay, {COHESION: "1:40:40"}, workers=2)
    assert [(row[COHESION], row["error"]) for row in done if row["error"]] == [(13, "died")]
    assert done.column("row") == list(range(1, 41))
    assert pools[0].most_pending == 4


def test_all_cores_are_taken_only_if_the_work_lasts(clay, pools, monkeypatch):
    monkeypatch.setattr(runner, "cores", lambda: 3)
    tb.sweep(clay, {COHESION: "1:5:5"})
    assert pools == []
    monkeypatch.setattr(runner, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(runner, "_WORTH_WORKERS_SECONDS", 0)
    assert tb.sweep(clay, {COHESION: "1:5:5"}).column(COHESION) == [1, 2, 3, 4, 5]
    assert [pool.size for pool in pools] == [3]


def test_a_worker_of_another_version_gives_no_rows(clay):
    with pytest.raises(tb.AnalysisError, match="Install one version"):
        solve_batch(Study(clay), [{}], "0.0.1")


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "scheduler": ""}, {"scheduler": ""}])
def test_bad_options_are_refused(clay, options):
    with pytest.raises(tb.InputError, match=f"--{next(iter(options))}"):
        tb.sweep(clay, {COHESION: [1, 2]}, **options)
