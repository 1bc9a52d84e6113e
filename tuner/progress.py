"""How running work reports on itself."""

import logging

_log = logging.getLogger("tuner")


class Progress:
    """Reports to the `tuner` logger. The command line has displays of its own."""

    def begin(self, title: str, total: int, done: int = 0) -> None:
        """A new phase starts, which ends the last one."""
        _log.info("%s", title)

    def advance(self, count: int = 1, note: str = "") -> None:
        _log.debug("%d more done %s", count, note)

    def warn(self, text: str) -> None:
        _log.warning("%s", text)
