"""The time of a whole process, against one that only imports NumPy."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.page import milliseconds, table, timed
from benchmarks.speed.data import generate

_ROUNDS = 15


def run(report):
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder) / "circle.txt", generate("circle", 100), "%.6f")
        commands = {
            '`python -c "import numpy"`': ["-c", "import numpy"],
            '`python -c "import minzone"`': ["-c", "import minzone"],
            "`minzone fit circle` on 100 points": ["-m", "minzone", "fit", "circle", "circle.txt"],
        }
        # As in an ordinary installation: NumPy starts its threads, and after one round there is bytecode.
        unset = ("OPENBLAS_NUM_THREADS", "PYTHONDONTWRITEBYTECODE")
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        launch = partial(subprocess.run, cwd=folder, env=environment, check=True, capture_output=True)
        rounds = [
            [timed(launch, [sys.executable, *arguments], repeats=1)[1] for arguments in commands.values()]
            for _ in range(_ROUNDS)
        ]
    # A shared machine's speed drifts, so each round is compared within itself.
    times, ratios = np.median(rounds, axis=0), np.median([np.divide(each, each[0]) for each in rounds], axis=0)
    report.show("startup", table(["Command", "ms"], zip(commands, map(milliseconds, times), strict=True)))
    report.at_most("`import minzone` against `import numpy`", ratios[1], 1.4)
    report.at_most("`minzone fit` on a small file against `import numpy`", ratios[2], 3)
