"""The message for a name that is not among the known ones."""

from collections.abc import Iterable
from difflib import get_close_matches


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """For example: unknown parameter 'betta'; did you mean 'beta'?"""
    choices = list(known)
    text = str(name)[:80]
    close = get_close_matches(text.lower(), choices, n=1)
    fix = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(choices)}"
    return f"unknown {what} {text!r}" + (f"; {fix}" if choices else "")
