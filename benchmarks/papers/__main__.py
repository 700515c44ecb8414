"""Runs the studies, and writes their results into docs/accuracy.md."""

import argparse

from benchmarks import page
from benchmarks.papers import brimberg, glaeser, hutzschenreuter, known_answers, spaeth

PAGE = page.DOCS / "accuracy.md"
STUDIES = {
    "answers": known_answers.run,
    "hutzschenreuter": hutzschenreuter.run,
    "glaeser": glaeser.run,
    "spaeth": spaeth.run,
    "brimberg": brimberg.run,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("--only", choices=STUDIES, help="run one study, and leave the other tables as they are")
    only = parser.parse_args().only
    for name in [only] if only else STUDIES:
        for region, text in STUDIES[name]():
            print(f"{region}\n\n{text}\n", flush=True)
            page.replace(PAGE, region, text)
    if not only:
        page.replace(PAGE, "machine", page.machine())


if __name__ == "__main__":
    main()
