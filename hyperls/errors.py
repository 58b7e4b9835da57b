"""Why a computation stops short of an answer. Each kind maps to one status."""


class Obstacle(Exception):
    """A reason to show the user, and the subformula (a tree) that it is about, if any."""

    def __init__(self, message: str, culprit: object = None) -> None:
        super().__init__(message)
        self.message = message
        self.culprit = culprit

    @property
    def sentence(self) -> str:
        return as_sentence(self.message)


class Unsupported(Obstacle):
    """Beyond the methods at hand: `unproved` or `unsolved`."""


class Undefined(Obstacle):
    """Certain to have no value, through a pole or divergence: `undefined`."""


class BadInput(Obstacle):
    """Wrong arguments: `error`."""


class TooLarge(BadInput):
    """Past a limit of size: `error`."""


def as_sentence(message: str) -> str:
    """Messages are often clauses, so that they can be joined."""
    return message[:1].upper() + message[1:] + "." * (message[-1:] not in ("", ".", "?"))
