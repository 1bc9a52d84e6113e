"""The page of each kind of study: a module of the kind's name that defines `blocks(view)`.

`blocks` takes a `StudyView` and yields `Block`s, the answer first. The page adds the title, the
state, the study file and the versions. It is called during a run too, on whatever is stored.
"""

from importlib import import_module
from pkgutil import iter_modules

from dashboards.blocks import Block, Note
from dashboards.view import StudyView


def blocks_of(view: StudyView) -> list[Block]:
    if view.kind not in (module.name for module in iter_modules(__path__)):
        return [Note(f"There are no figures for a study of kind {view.kind}; see `tuner show`.")]
    return list(import_module(f"{__name__}.{view.kind}").blocks(view))
