import os
import signal
import subprocess
import sys
import time
from concurrent.futures import wait

import fake_solver
import pytest

from hyperls.analysis.jobs import job_key
from hyperls.analysis.scheduler import Priority, Scheduler
from hyperls.records import Job, Status
from hyperls.syntax.parser import parse_formula

PATIENCE = 60
ELSEWHERE = """
import sys
import hyperls.analysis.worker
sys.platform = {platform!r}
if sys.platform != "linux":
    sys.modules["ctypes"] = None
if sys.platform == "win32":
    sys.modules["resource"] = None
"""
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and rlimits")


def job(text):
    return Job(parse_formula(text))


def ask(scheduler, text, timeout=PATIENCE):
    return scheduler.submit(job(text), timeout).result(PATIENCE)


def worker_id(scheduler, text):
    return int(ask(scheduler, text).outcome.result.value)


def wait_until_gone(pid):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            with open(f"/proc/{pid}/stat") as stat:
                if stat.read().rpartition(")")[2].split()[0] == "Z":
                    return True
        except OSError:
            return True
        time.sleep(0.02)
    return False


@pytest.fixture
def scheduler():
    with Scheduler(1, solver=fake_solver.NAME) as scheduler:
        yield scheduler


def test_equal_jobs_share_one_answer(scheduler):
    first, second = (scheduler.submit(job("sleep(0.1)")) for _ in range(2))
    first.cancel()
    answer = second.result(PATIENCE)
    assert ask(scheduler, "sleep(0.1)") is answer
    assert scheduler.peek(job_key(job("sleep(0.1)"))) is answer


def test_the_cache_keeps_only_recent_answers_and_those_still_held(scheduler):
    held = ask(scheduler, "held")
    for number in range(600):
        ask(scheduler, str(number))
    assert scheduler.peek(job_key(job("held"))) is held
    assert scheduler.peek(job_key(job("0"))) is None


def test_the_time_limit_and_a_second_try_with_more_time(scheduler):
    outcome = ask(scheduler, "sleep(0.6)", timeout=0.1).outcome
    assert (outcome.status, outcome.message) == (
        Status.UNSOLVED,
        "The time limit of 0.1 s was reached.",
    )
    assert ask(scheduler, "sleep(0.6)").outcome.status == Status.SOLVED


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("abort()", Status.UNSOLVED, "died"),
        ("fail()", Status.UNSOLVED, "KeyError"),
        ("huge()", Status.ERROR, "longer than"),
        ("chatter()", Status.SOLVED, ""),
        pytest.param("hoard()", Status.UNSOLVED, "out of memory", marks=linux_only),
    ],
)
def test_a_fault_costs_at_most_its_own_job(scheduler, text, status, words):
    faulty, sound = scheduler.submit(job(text)), scheduler.submit(job("1"))
    outcome = faulty.result(PATIENCE).outcome
    assert outcome.status == status
    assert words in outcome.message
    assert sound.result(PATIENCE).outcome.status == Status.SOLVED


@linux_only
def test_a_worker_killed_while_idle_costs_nothing(scheduler):
    killed = worker_id(scheduler, "1")
    os.kill(killed, signal.SIGKILL)
    assert worker_id(scheduler, "2") != killed


@linux_only
def test_a_worker_that_has_grown_is_replaced_between_two_jobs(scheduler):
    first = worker_id(scheduler, "small(1)")
    assert worker_id(scheduler, "grow(1)") == first
    assert worker_id(scheduler, "small(2)") != first


def test_cancelling_frees_a_stuck_worker(scheduler):
    ask(scheduler, "1")
    stuck = scheduler.submit(job("spin()"), timeout=1000)
    time.sleep(0.1)
    stuck.cancel()
    assert ask(scheduler, "2").outcome.status == Status.SOLVED


def test_urgent_jobs_go_first(scheduler):
    order = []
    futures = [scheduler.submit(job("sleep(0.3)"), priority=Priority.EDITED)]
    for priority in reversed(Priority):
        futures.append(scheduler.submit(job(priority.name), priority=priority))
        futures[-1].add_done_callback(lambda _, priority=priority: order.append(priority))
    wait(futures, PATIENCE)
    ask(scheduler, "last")
    assert order == list(Priority)


def test_slow_jobs_do_not_starve_quick_ones():
    with Scheduler(1, quick_lane=True, solver=fake_solver.NAME) as scheduler:
        slow = [scheduler.submit(job(f"sleep({1000 + i})"), timeout=2000) for i in range(3)]
        assert ask(scheduler, "1").outcome.status == Status.SOLVED
        assert not any(future.done() for future in slow)
    assert all(future.cancelled() for future in slow)


def test_a_job_that_made_room_is_finished_later():
    with Scheduler(1, quick_lane=True, solver=fake_solver.NAME) as scheduler:
        futures = [scheduler.submit(job(f"sleep(1.{i})")) for i in range(2)]
        assert {future.result(PATIENCE).outcome.status for future in futures} == {Status.SOLVED}


def test_workers_that_cannot_start_give_an_answer():
    with Scheduler(1, solver="no_such_module:answer") as scheduler:
        outcome = ask(scheduler, "1 = 1").outcome
    assert outcome.status == Status.UNPROVED
    assert "could be started" in outcome.message


@linux_only
@pytest.mark.parametrize("platform", ["linux", "darwin", "win32"])
@pytest.mark.parametrize("task", ["spin()", "sleep(1000)"])
def test_a_busy_worker_does_not_outlive_its_parent(platform, task, tmp_path):
    """The worker is told that it runs elsewhere, so it must do without what only Linux has."""
    (tmp_path / "sitecustomize.py").write_text(ELSEWHERE.format(platform=platform))
    script = f"""
import os, sys, time
sys.path.append({os.path.dirname(fake_solver.__file__)!r})
os.environ["PYTHONPATH"] = {str(tmp_path)!r}
from hyperls.analysis.scheduler import Job, Scheduler
from hyperls.syntax.parser import parse_formula
scheduler = Scheduler(1, solver={fake_solver.NAME!r})
worker = scheduler.submit(Job(parse_formula("x"))).result().outcome.result.value
stuck = scheduler.submit(Job(parse_formula({task!r})), 2)
time.sleep(0.3)
print(worker, flush=True)
stuck.result()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        parent.kill()
    assert wait_until_gone(worker)


def test_a_job_without_its_proof_has_a_key_of_its_own():
    assert job_key(Job(parse_formula("1"), wants_proof=False)) != job_key(job("1"))
