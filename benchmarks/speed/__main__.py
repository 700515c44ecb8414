"""Times minzone and its peers, and writes the tables and the plot into docs/performance.md."""

import argparse
import time

from benchmarks import page
from benchmarks.speed import annotated, everyday, large, libraries, peers, reading, scans
from benchmarks.speed.report import Report

STUDIES = {
    "everyday": everyday.run,
    "peers": peers.run,
    "large": large.run,
    "reading": reading.run,
    "scans": scans.run,
    "annotated": annotated.run,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--only", choices=STUDIES, help="run one study, and leave the other tables as they are")
    parser.add_argument("--quick", action="store_true", help="use smaller data, and write to build/speed instead")
    options = parser.parse_args()
    report = Report(options.quick)
    for name in [options.only] if options.only else STUDIES:
        start = time.perf_counter()
        STUDIES[name](report)
        print(f"({name} took {time.perf_counter() - start:.0f} s)\n", flush=True)
    report.show("machine", f"{page.machine()} {libraries.versions()}")


if __name__ == "__main__":
    main()
