"""What a reader of a tuning result should know before quoting it, on a page or in a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any


def caveats(result: Mapping[str, Any]) -> Iterator[str]:
    borrowed = [name for name in result["baselines"] if name.startswith(("paper", "tuned"))]
    if borrowed and result["model"] != "dmm":
        yield (
            f"The baselines run in the model {result['model']} too: {borrowed[0]} means those "
            "parameters, not the paper's equations. For the paper's own solver, use "
            "`tuner evaluate`."
        )
    if (dt0 := result["best"]["params"].get("dt0", 0)) > 1:
        yield (
            f"With dt0 = {dt0:.3g}, the best trial no longer follows the differential equations; "
            "search.space.dt0.high: 1 keeps to them."
        )
