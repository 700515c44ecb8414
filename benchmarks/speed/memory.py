"""This process's memory."""

import math
import re
from pathlib import Path

_STATUS = Path("/proc/self/status")


def megabytes(field):
    """`VmRSS` is what it holds now, and `VmHWM` its peak. Both are NaN without Linux's /proc."""
    return int(re.search(rf"{field}:\s*(\d+)", _STATUS.read_text())[1]) * 1024 / 1e6 if _STATUS.exists() else math.nan
