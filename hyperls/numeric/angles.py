"""Trigonometric functions at rational multiples of Pi, where a ball would hide zeros and poles."""

from flint import acb, arb, fmpq

from hyperls.numeric.values import ONE, Value, divide, settled
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Name, Node, is_call, walk

TRIGONOMETRIC = ("sin", "cos", "tan", "cot", "sec", "csc")


def multiple_of_pi(node: Node) -> Node | None:
    """The tree m, if the node is plainly m*Pi."""

    def is_multiple(part: Node) -> bool:
        if is_call(part, "+", "neg"):
            return all(map(is_multiple, part.args))
        if is_call(part, "*", "/"):
            holding = [i for i, factor in enumerate(part.args) if Name("Pi") in walk(factor)]
            in_numerator = len(holding) == 1 and (part.head == "*" or holding == [0])
            return in_numerator and is_multiple(part.args[holding[0]])
        return part == Name("Pi")

    return substitute(node, {"Pi": build.ONE}) if is_multiple(node) else None


def trigonometric_at_pi(head: str, multiple: fmpq) -> Value:
    sine, cosine = (settled(acb(part)) for part in arb.sin_cos_pi_fmpq(multiple))
    if head in ("tan", "cot") and multiple.q == 4:
        return ONE if multiple.p % 4 == 1 else -ONE
    above, below = {
        "sin": (sine, ONE),
        "cos": (cosine, ONE),
        "tan": (sine, cosine),
        "cot": (cosine, sine),
        "sec": (ONE, cosine),
        "csc": (ONE, sine),
    }[head]
    return divide(above, below)
