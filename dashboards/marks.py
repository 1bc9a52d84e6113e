"""What figures are drawn with. `index` picks a series' colour and symbol; names stay text.

`where` goes to the trace, as in `xaxis="x2", yaxis="y2"` or `showlegend=False`.
"""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dashboards.style import SCALE, colour, faded, plain, symbol

Values = Sequence[float | None]

SIGNED = [[0, colour(0)], [0.5, "white"], [1, colour(1)]]  # a colour scale from −1 to 1


def add_series(
    figure: go.Figure,
    name: str,
    x: Values,
    y: Values,
    index: int = 0,
    mode: str = "lines+markers",
    **where: Any,
) -> None:
    """None leaves a gap."""
    look = {
        "line": {"color": colour(index), "width": 2},
        "marker": {"color": colour(index), "symbol": symbol(index), "size": 8},
    }
    figure.add_scatter(x=list(x), y=list(y), mode=mode, **(_named(name) | look | where))


def add_fit(
    figure: go.Figure, name: str, x: Values, y: Values, index: int = 0, **where: Any
) -> None:
    """A model is dashed, so that it is never taken for data."""
    line = {"color": colour(index), "width": 1.5, "dash": where.pop("dash", "dash")}
    add_series(figure, name, x, y, index, "lines", line=line, **where)


def add_band(
    figure: go.Figure, name: str, x: Values, low: Values, high: Values, index: int = 0, **where: Any
) -> None:
    """An interval, which the legend hides with the series of that name. Open ones are left out."""
    known = [point for point in zip(x, low, high, strict=True) if None not in point]
    figure.add_scatter(
        x=[p[0] for p in known] + [p[0] for p in reversed(known)],
        y=[p[1] for p in known] + [p[2] for p in reversed(known)],
        mode="lines",
        fill="toself",
        fillcolor=faded(colour(index)),
        line={"width": 0},
        hoverinfo="skip",
        **(_named(name) | {"showlegend": False} | where),
    )


def add_censored(
    figure: go.Figure,
    name: str,
    x: Values,
    bound: Values,
    index: int = 0,
    towards: str = "up",
    **where: Any,
) -> None:
    """Hollow triangles at a bound, pointing to where the true value lies."""
    if len(x):
        shape = f"triangle-{towards}-open"
        marker = {"color": colour(index), "symbol": shape, "size": 11, "line": {"width": 1.5}}
        hover = "%{x}, %{y}: censored, only a bound"
        defaults = {"marker": marker, "hovertemplate": hover, "showlegend": False}
        add_series(figure, name, x, bound, index, "markers", **(defaults | where))


def add_heat_map(
    figure: go.Figure, label: str, x: Values, y: Values, z: Any, **options: Any
) -> None:
    """`z[row][column]` lies at `y[row]`, `x[column]`; None is blank. `label` is Plotly markup."""
    defaults = {
        "colorscale": SCALE,
        "colorbar": colour_bar(label),
        "hoverongaps": False,
        "hovertemplate": "%{x:.3g}, %{y:.3g}: %{z:.3g}<extra></extra>",
    }
    figure.add_heatmap(x=list(x), y=list(y), z=z, **(defaults | options))


def colour_bar(label: str) -> dict[str, Any]:
    return {"title": {"text": label, "side": "right"}, "thickness": 14, "outlinewidth": 0}


def up_to_cap(interval: Sequence[float | None], cap: int) -> list[float]:
    """Of steps, for a log axis. An upper end that the data leave open is drawn at the cap."""
    low, high = interval
    return [max(low or 1, 1), max(cap if high is None else high, 1)]


def error_bars(values: Values, intervals: Sequence[Values | None]) -> dict[str, Any]:
    """For a trace's `error_x` or `error_y`. An unknown end gets no bar."""

    def lengths(end: int) -> list[float]:
        ends = (interval[end] if interval else None for interval in intervals)
        pairs = zip(values, ends, strict=True)
        return [0 if v is None or e is None else abs(e - v) for v, e in pairs]

    return {"array": lengths(1), "arrayminus": lengths(0), "thickness": 1.5, "width": 4}


def _named(name: str) -> dict[str, Any]:
    return {"name": plain(name), "legendgroup": name}
