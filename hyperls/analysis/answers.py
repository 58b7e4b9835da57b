"""What came of a job, and the cache of that."""

from collections import OrderedDict
from dataclasses import dataclass
from weakref import WeakValueDictionary

from hyperls.records import Job, Outcome, Status

_RECENT_ANSWERS = 500


@dataclass(frozen=True, eq=False)
class Answer:
    outcome: Outcome
    seconds: float = 0.0
    time_limit: float | None = None  # set if the job was cut short; more time may help

    def stands_for(self, timeout: float) -> bool:
        return self.time_limit is None or timeout <= self.time_limit


def give_up(job: Job, message: str) -> Outcome:
    return Outcome(Status.UNPROVED if job.is_claim else Status.UNSOLVED, message)


class AnswerCache:
    """Finds the most recent answers, and any older one that its caller still holds."""

    def __init__(self) -> None:
        self._held: WeakValueDictionary[bytes, Answer] = WeakValueDictionary()
        self._recent: OrderedDict[bytes, Answer] = OrderedDict()

    def get(self, key: bytes) -> Answer | None:
        return self._held.get(key)

    def put(self, key: bytes, answer: Answer) -> None:
        self._held[key] = self._recent[key] = answer
        self._recent.move_to_end(key)
        if len(self._recent) > _RECENT_ANSWERS:
            self._recent.popitem(last=False)
