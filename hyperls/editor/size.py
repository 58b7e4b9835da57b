"""Which formulas are too large to be printed or taken apart while the user waits."""

from itertools import islice

from hyperls.syntax.tree import Node, Number, walk

_MOST_NODES = 4_000
_MOST_BITS = 20_000


def is_unwieldy(formula: Node) -> bool:
    parts = list(islice(walk(formula), _MOST_NODES + 1))
    numbers = (part.value for part in parts if isinstance(part, Number))
    bits = sum(value.numerator.bit_length() + value.denominator.bit_length() for value in numbers)
    return len(parts) > _MOST_NODES or bits > _MOST_BITS
