"""Read YAML into dicts, lists and text, remembering the line of every field.

Scalars stay text until a field says what they are, so `1e-4` can be a number and `no` a name.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.reader import ReaderError

from sim.encoding import detect_encoding
from tuner.errors import InputError
from tuner.spec.syntax import BACKSLASHES, explained, tidied, tight_colon
from tuner.templates import template_names

MAX_BYTES = 256 * 1024
MAX_DEPTH = 16
MAX_VALUES = 10_000  # counting an alias as all that it stands for

Location = tuple[str | int, ...]

_NULLS = {"", "~", "null", "Null", "NULL"}


@dataclass
class Document:
    source: str
    text: str
    data: Any = None
    origins: dict[Location, str] = field(default_factory=dict)

    def error(self, location: Location, message: str) -> InputError:
        """An error that names the field, and its line or else that of its section."""
        known = (location[:n] for n in range(len(location), 0, -1))
        origin = next((self.origins[at] for at in known if at in self.origins), f"{self.source}:1")
        name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
        name = "" if origin == f"--set {name[1:]}" else name[1:]
        return InputError(": ".join(filter(None, [origin, name, message])))

    def place(self, line: int) -> str:
        return self.source if self.source.startswith("--set ") else f"{self.source}:{line}"


def _if_shipped(path: Path) -> str:
    """The manual names study files as they lie in a checkout, which a wheel's user has not."""
    name = path.with_suffix("").as_posix().removeprefix("studies/") if path.name else ""
    if path.parts[:1] != ("studies",) or name not in template_names():
        return ""
    return f"; `tuner init {path.name} --template {name}` writes it here"


def read_document(path: Path) -> Document:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}{_if_shipped(path)}") from None
    if raw.startswith(b"SQLite format 3"):
        raise InputError(f"{path}: is a database; name it with --storage")
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 1024} KiB")
    # Bytes of an unknown code page are harmless in comments; in a value they are refused below.
    return parse_document(raw.decode(detect_encoding(raw), errors="replace"), str(path))


def parse_document(text: str, source: str) -> Document:
    document = Document(source, text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    text = tidied(document.text)
    try:
        document.data = _Builder(document, text).only_document()
        return document
    except InputError:
        raise
    except MarkedYAMLError as error:
        line, message = explained(text, error)
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        message = "holds a control character; save it as plain text"
    # An unknown %YAML version is an assertion, and an escape beyond Unicode one of the last two.
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        line, message = 1, f"not valid YAML ({error}); check any % line and backslashes"
    raise InputError(f"{document.place(line)}: {message}")


class _Builder:
    """Builds from the parser's events, so that a limit stops the reading at once."""

    def __init__(self, document: Document, text: str) -> None:
        self.document, self.text = document, text
        self.stream: Iterator[Any] = iter(YAML(typ="safe", pure=True).parse(text))
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def only_document(self) -> Any:
        data = None
        for event in self.stream:
            if isinstance(event, events.DocumentStartEvent):
                found = self.value(next(self.stream), ())
                if found is not None and data is not None:
                    self.refuse(event, "a second document starts here; keep one in each file")
                data = data if found is None else found
        return data

    def value(self, event: Any, at: Location) -> Any:
        before = self.values
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                self.refuse(event, f"*{event.anchor} has no complete &anchor above; quote a glob")
            data, size = self.anchors[event.anchor]
            self.count(event, size)
            return data
        self.count(event, 1)
        if len(at) > MAX_DEPTH:
            self.refuse(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if event.tag and str(event.tag).rpartition(":")[2] not in ("str", "int", "float", "bool"):
            self.refuse(event, f"the tag {event.tag} is not supported; remove it")

        if isinstance(event, events.ScalarEvent):
            data = self.scalar(event, at[-1:] == ("?",))
        elif isinstance(event, events.SequenceStartEvent):
            data = self.sequence(at)
        else:
            data = self.mapping(at)
        if event.anchor:
            self.anchors[event.anchor] = (data, self.values - before)
        return data

    def scalar(self, event: Any, is_key: bool) -> str | None:
        if "\ufffd" in event.value:
            self.refuse(event, "this value is not UTF-8; save the file as UTF-8")
        if not event.style:
            if (fix := tight_colon(event.value)) and (is_key or self.starts_line(event)):
                self.refuse(event, f"{fix}; or quote it, if it is one value")
            return None if event.value in _NULLS else str(event.value)
        # JSON escapes a character beyond U+FFFF as a pair of surrogates.
        text: str = event.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        if "\0" in text or "\ufffd" in text:
            self.refuse(event, BACKSLASHES)
        return text

    def starts_line(self, event: Any) -> bool:
        end = event.start_mark.index
        return not self.text[self.text.rfind("\n", 0, end) + 1 : end].strip(" -")

    def sequence(self, at: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.stream), events.SequenceEndEvent):
            self.document.origins[(*at, len(items))] = self.origin(event)
            items.append(self.value(event, (*at, len(items))))
        return items

    def mapping(self, at: Location) -> dict[str, Any]:
        items: dict[str, Any] = {}
        lines: dict[str, int] = {}
        while not isinstance(event := next(self.stream), events.MappingEndEvent):
            key = self.value(event, (*at, "?"))
            if not isinstance(key, str):
                self.refuse(event, "expected a field's name before the colon")
            if key in items:
                self.refuse(event, f"{key!r} is repeated (first on line {lines[key]}); keep one")
            lines[key] = event.start_mark.line + 1
            self.document.origins[(*at, key)] = self.origin(event)
            items[key] = self.value(next(self.stream), (*at, key))
        merged = items.pop("<<", [])
        for inherited in merged if isinstance(merged, list) else [merged]:
            if not isinstance(inherited, dict):
                self.refuse(event, "<< takes an alias of a section, such as *defaults")
            items = inherited | items
        return items

    def count(self, event: Any, size: int) -> None:
        self.values += size
        if self.values > MAX_VALUES:
            self.refuse(event, f"more than the limit of {MAX_VALUES:,} values, aliases expanded")

    def origin(self, event: Any) -> str:
        return self.document.place(event.start_mark.line + 1)

    def refuse(self, event: Any, message: str) -> NoReturn:
        raise InputError(f"{self.origin(event)}: {message}")
