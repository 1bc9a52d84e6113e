"""`tuner report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from tuner.cli import options
from tuner.cli.output import say, write_file
from tuner.errors import InputError, RunError


def report(
    study: options.StudyName,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE.html", help="Default: the study's name, here."),
    ] = None,
    figures: Annotated[
        Path | None,
        Option(metavar="DIR", help="Also save each figure there as SVG and PNG. Needs Chrome."),
    ] = None,
    storage: options.Storage = None,
) -> None:
    """Write a study's page as one HTML file that opens without a network."""
    from dashboards.blocks import Chart
    from dashboards.images import file_name, save_figures
    from dashboards.render import render_page
    from dashboards.study_page import study_page
    from tuner.lookup import find_study
    from tuner.views import view_of

    page = study_page(view_of(find_study(study, storage)))
    output = output or Path(f"{file_name(page.title)}.html")
    write_file(output, render_page(page))
    say(f"Wrote {output}.")
    if figures:
        charts = {block.key: block.figure for block in page.blocks if isinstance(block, Chart)}
        try:
            save_figures(charts, figures)
        except OSError as error:
            raise InputError(f"--figures {figures}: cannot be written: {error.strerror}") from None
        except RuntimeError as error:
            raise RunError(str(error)) from None
        say(f"Saved {len(charts)} figures in {figures}, as SVG and PNG.")
