"""The pages about several studies: their list, and tuning studies side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from dashboards.blocks import Block, Chart, Link, Note, Page, Table, Tick
from dashboards.labels import objective_label, value_axis
from dashboards.marks import add_series
from dashboards.numbers import median_text
from dashboards.search.answer import parameter_table, speedup, value_text
from dashboards.search.progress import best_so_far, trial_axis
from dashboards.search.speed import scaling_chart
from dashboards.search.trials import last_stage
from dashboards.style import axis, new_figure
from dashboards.view import Row, StudyView


@dataclass(frozen=True)
class Entry:
    name: str
    key: str  # names the study in an address
    kind: str
    finished: bool
    trials: int
    updated: str
    result: Row  # empty until there is one


def list_page(database: str, entries: Sequence[Entry], root: str) -> Page:
    if not entries:
        text = "There is no study here yet. Start one with “tuner init” and “tuner run study.yaml”."
        return Page("Studies", database, [Note(f"{text} It will appear by itself.")])
    rows: list[Sequence[str | Link | Tick]] = [
        [
            Tick("study", entry.key, f"Compare {entry.name}") if entry.kind == "tune" else "",
            Link(entry.name, f"{root}study/{entry.key}"),
            entry.kind,
            "finished" if entry.finished else "unfinished",
            f"{entry.trials:,}" if entry.trials else "",
            _headline(entry.result) if entry.kind == "tune" else "",
            entry.updated,
        ]
        for entry in sorted(entries, key=lambda entry: entry.updated, reverse=True)
    ]
    header = ["", "study", "kind", "state", "trials", "speed-up (95% interval)", "last stored"]
    submit = Link("Compare the ticked studies", f"{root}compare")
    return Page("Studies", database, [Table("", header, rows, wide=True, submit=submit)])


def _headline(result: Row) -> str:
    for name, baseline in result.get("baselines", {}).items():
        value, doubt = speedup(baseline["comparison"])
        return f"{value} ({doubt}) over {name} at N = {baseline['test']['sizes'][-1]:,}"
    return ""


def comparison_page(views: Sequence[StudyView], missing: int = 0) -> Page:
    """`missing` counts the studies that were asked for and no longer exist."""
    ready = [view for view in views if view.kind == "tune" and view.result["best"]]
    blocks: list[Block] = [Note(f"Deleted since: {missing} of the studies.", True)] * bool(missing)
    if waiting := [view.name for view in views if not any(view is other for other in ready)]:
        blocks.append(Note(f"Left out, for want of a best trial: {', '.join(waiting)}."))
    if len(views) + missing < 2:
        blocks.append(Note("Tick two or more tuning studies under “All studies” to compare them."))
    subtitle = " · ".join(view.name for view in views)
    return Page("Studies side by side", subtitle, [*blocks, *(_compared(ready) if ready else ())])


def _compared(views: Sequence[StudyView]) -> Iterator[Block]:
    if differing := [part for part in ("problem", "objective") if _differ(views, part)]:
        yield Note(
            f"These studies differ in their {' and '.join(differing)}, so their objective values "
            "cannot be compared directly.",
            warning=True,
        )
    header = ["study", "model", "sampler", "trials", "objective", "fresh value", "median steps"]
    note = "In brackets: 95% intervals, on each study's fresh instances."
    yield Table("Results", header, [_result_row(view) for view in views], note, wide=True)
    if tests := {v.name: v.result["best"]["test"] for v in views if v.result["best"]["test"]}:
        yield scaling_chart(tests)
    yield _progress_chart(views)
    winners = {view.name: view.result["best"]["params"] for view in views}
    yield replace(parameter_table("Best parameters", winners), wide=True)


def _differ(views: Sequence[StudyView], part: str) -> bool:
    first, *others = ({**view.spec[part], "instances": None} for view in views)
    return any(other != first for other in others)


def _result_row(view: StudyView) -> list[str]:
    test = view.result["best"]["test"]
    return [
        view.name,
        view.result["model"],
        view.spec["search"]["sampler"]["name"],
        f"{len(view.trials):,}",
        view.spec["objective"]["name"],
        value_text(test) if test else "not yet measured",
        f"{median_text(test, -1)} at N = {test['sizes'][-1]:,}" if test else "",
    ]


def _progress_chart(views: Sequence[StudyView]) -> Chart:
    alike = len({objective_label(view) for view in views}) == 1
    y = value_axis(views[0]) if alike else axis("Each study's objective (lower is better)")
    figure = new_figure(trial_axis(), y, showlegend=True)
    for index, view in enumerate(views):
        add_series(figure, view.name, *best_so_far(last_stage(view)), index, line_shape="hv")
    return Chart(
        "progress",
        "Best value so far",
        "A curve that falls sooner found good parameters sooner. These are each search's own "
        "values, in its last stage; judge the winners by the fresh values in the table.",
        figure,
    )
