"""Write the database that all later releases must open: `python tests/service/stored/make.py`.

Run it once for each new schema, and keep the files of the earlier ones as they are.
"""

import json
import shutil
import tempfile
from pathlib import Path

import tuner
from tuner.storage.database import Database
from tuner.storage.reader import read_study
from tuner.storage.tables import REVISION

HERE = Path(__file__).parent

with tempfile.TemporaryDirectory() as folder:
    storage = Path(folder) / "tuner.db"
    result = tuner.run(HERE / "study.yaml", storage, threads=True)
    rows = [trial.row() for trial in read_study(Database(storage), "kept").trials]
    shutil.copy(storage, HERE / f"schema_{REVISION}.sqlite")
expected = json.dumps({"result": result, "trials": rows})
(HERE / f"schema_{REVISION}.json").write_text(expected + "\n")
