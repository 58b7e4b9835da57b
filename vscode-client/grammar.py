"""Prints the TextMate grammar of .hyp, with the names taken from the table of functions."""

import json
from collections.abc import Iterable

from hyperls.syntax.lexer import KEYWORDS
from hyperls.syntax.table import ALIASES, COMMANDS, CONSTANT_ALIASES, FUNCTIONS, TYPES
from hyperls.syntax.tree import CONSTANTS

NAME = r"[\p{L}_][\p{L}\d_]*"
CALLED = r"(?=\s*\()"


def any_of(words: Iterable[str]) -> str:
    return rf"(?<![\p{{L}}_])(?:{'|'.join(sorted(filter(str.isidentifier, words)))})\b"


def grammar() -> dict[str, object]:
    heads = {name: name for name in FUNCTIONS} | ALIASES
    commands = {name for name, head in heads.items() if head in COMMANDS}
    scopes = {
        "comment.line.number-sign": "#.*",
        "keyword.control": any_of({*KEYWORDS, "assume"}),
        "support.type": rf"(?<=::)\s*{any_of(TYPES)}",
        "keyword.other.command": any_of(commands) + CALLED,
        "support.function": any_of(heads.keys() - commands) + CALLED,
        "constant.language": any_of({*CONSTANTS, *CONSTANT_ALIASES, "π"}) + "|∞",
        "entity.name.function": NAME + CALLED,
        "variable.other": NAME,
        "constant.numeric": r"\d+(?:\.\d+)?",
        "keyword.operator": r":=|::|\.\.|[-+*/^!=<>$−·×≤≥≠]",
    }
    patterns = [{"name": f"{scope}.hyp", "match": match} for scope, match in scopes.items()]
    return {"scopeName": "source.hyp", "patterns": patterns}


if __name__ == "__main__":
    print(json.dumps(grammar(), indent=2))
