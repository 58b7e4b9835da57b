import pytest
from random_sums import trial

from hyperls.analysis.scheduler import Scheduler
from hyperls.records import Status

UNANSWERED = {Status.UNSOLVED, Status.UNPROVED, Status.ERROR}


@pytest.mark.parametrize(
    ("kind", "count", "share"), [("ordinary", 120, 0.85), ("q", 25, 0.6), ("two", 25, 0.6)]
)
def test_random_sums_agree_with_brute_force(kind, count, share):
    """The time limit only keeps the rare hard sum from holding up the run."""
    statuses = []
    with Scheduler(1) as scheduler:
        for seed in range(count):
            case = trial(kind, seed, lambda job: scheduler.submit(job, 3).result().outcome)
            case.run()
            statuses += [status for status, _ in case.statuses.values()]
    assert sum(status not in UNANSWERED for status in statuses) >= share * len(statuses)
    assert {Status.SOLVED, Status.REFUTED} <= set(statuses)
