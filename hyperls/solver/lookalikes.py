"""Plain names that are constants or notation elsewhere, and so may explain a surprise."""

from hyperls.records import Job, Status
from hyperls.syntax.binding import free_names

_NEVER_MEANT = dict.fromkeys(("infty", "Inf", "INF"), "the constant is `infinity`") | {
    f"_{length}": f"a rising factorial is `pochhammer(a,{length})`" for length in "jkmn"
}
# These are common as parameters too.
_SOMETIMES_MEANT = {
    "e": "Euler's number is `exp(1)`",
    "E": "Euler's number is `exp(1)`",
    "i": "the imaginary unit is `I`",
}


def remarks(job: Job, status: Status) -> list[str]:
    advice = _NEVER_MEANT | (_SOMETIMES_MEANT if status == Status.REFUTED else {})
    names = sorted(free_names(job.formula) & advice.keys())
    return [f"`{name}` is only a name here; {advice[name]}." for name in names]
