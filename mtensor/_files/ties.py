"""Where two programs write the same bytes: find every reading, and the arguments that select it.

A step of reading that has a choice raises `Tie`, with the arguments of `load` that settle it. The
table is then read again with each. So advice has been tried before it is given.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .assemble import AmbiguousError, Options, are_equal

Ways = dict[str, dict[str, Any]]  # the name of each reading, and the arguments that select it


class Tie(Exception):
    """Its argument is the `Ways` to try, the usual one first."""


class Reading(NamedTuple):
    what: str
    arguments: dict[str, Any]
    result: Any  # an array, or the ValueError that it meets

    def __str__(self) -> str:
        if isinstance(self.result, ValueError):
            return f"{advice(self.what, self.arguments)} ({self.result})"
        return advice(f"{self.what}, of shape {self.result.shape}", self.arguments)


def advice(what: str, arguments: dict[str, Any]) -> str:
    written = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    return f" For {what}, pass {written}.".replace("'", '"')


def readings(read: Callable[[Options], Any], options: Options) -> list[Reading]:
    """Return each different array, and then the readings that need one more argument."""
    pending: list[Any] = [("", {})]
    found: list[Reading] = []
    questions, faults = [], []
    while pending:
        what, arguments = pending.pop()
        try:
            array = read(options._replace(**arguments))
        except Tie as tie:
            for other, more in reversed(tie.args[0].items()):
                pending.append((f"{what} and {other}" if what else other, arguments | more))
        except AmbiguousError as question:
            questions.append(Reading(what, arguments, question))
        except ValueError as fault:
            faults.append(fault)
        else:
            if not any(are_equal(array, each.result) for each in found):
                found.append(Reading(what, arguments, array))
    if not found and len(questions) < 2:
        raise questions[0].result if questions else faults[0]
    return found + questions
