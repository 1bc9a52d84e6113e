"""An Optuna study in memory, for library functions that accept nothing else."""

import logging

from optuna import Study, create_study
from optuna.samplers import RandomSampler
from optuna.storages import BaseStorage

_NAME = "dmm-tuner scratch"

# Lowering Optuna's verbosity instead would affect the user's own studies, in other threads too.
logging.getLogger("optuna.storages._in_memory").addFilter(
    lambda record: _NAME not in record.getMessage()
)


def scratch_study(storage: BaseStorage | None = None) -> Study:
    return create_study(storage=storage, study_name=_NAME, sampler=RandomSampler())
