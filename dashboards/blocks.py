"""What a page is made of. Every string here is shown as text, never as markup."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go


@dataclass(frozen=True)
class Chart:
    """Charts stand two to a row unless `wide`."""

    key: str  # unique on its page and the same as a study grows; names the saved file
    title: str
    how_to_read: str
    figure: go.Figure
    wide: bool = False
    main: bool = False  # also shown inside optuna-dashboard, so it has to be small


@dataclass(frozen=True)
class Link:
    text: str
    address: str


@dataclass(frozen=True)
class Tick:
    """A box that sends `name=value` to its table's `submit` address."""

    name: str
    value: str
    label: str


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | Link | Tick]]
    note: str = ""
    wide: bool = False
    submit: Link | None = None


@dataclass(frozen=True)
class Answer:
    """A headline number. Consecutive answers share a row."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Note:
    text: str
    warning: bool = False


@dataclass(frozen=True)
class Listing:
    """Preformatted text, folded away until it is asked for."""

    title: str
    text: str


Block = Chart | Table | Answer | Heading | Note | Listing


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    blocks: Sequence[Block]
