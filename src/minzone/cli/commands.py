"""The commands, and the parsing of the words that choose one."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

import minzone
from minzone.cli import compare, demo, fit, generate, init, inspect, schema, serve, validate
from minzone.errors import MinzoneError, explained


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Typer would give these two errors status 1, which is a failed part's."""

    @wraps(command)
    def guarded(**options: Any) -> None:
        try:
            command(**options)
        except (EOFError, BrokenPipeError) as error:
            raise MinzoneError(explained(error)) from error

    return guarded


app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("fit")(_guarded(fit.command))
app.command("inspect")(_guarded(inspect.command))
app.command("compare")(_guarded(compare.command))
app.command("serve")(_guarded(serve.command))
app.command("init")(_guarded(init.command))
app.command("schema")(_guarded(schema.command))
app.command("demo")(_guarded(demo.command))
app.command("generate")(_guarded(generate.command))
app.command("validate")(_guarded(validate.command))

_VECTORS = ("--direction", "--near", "--outward", "--box", "--nominal", "--sector", "--length-error")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"minzone {minzone.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Proved form and position evaluation of measured points.

    \b
    Examples:
      minzone demo
      minzone serve
      minzone fit cylinder bore.xyz
      minzone inspect plan.toml --report report.html
      minzone compare bracket.step scan.ply --tolerance 0.2

    Exit status: 0 done or passed, 1 a tolerance failed, 2 bad input or another error, 3 undecided, 130 interrupted.
    """


def _join_vectors(words: list[str]) -> list[str]:
    """Lets `--direction 0 0 1` mean `--direction 0,0,1`."""
    joined: list[str] = []
    for word in words:
        if len(joined) > 1 and joined[-2] in _VECTORS and _NUMBER.fullmatch(word):
            joined[-1] += "," + word
        else:
            joined.append(word)
    return joined


def run(words: list[str]) -> None:
    """It ends in `SystemExit`, or in the command's error."""
    app(_join_vectors(words), prog_name="minzone")
