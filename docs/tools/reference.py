"""Writes the generated part of each page in docs/reference: python -m docs.tools.reference"""

import dataclasses
import inspect
import re
import typing
from pathlib import Path

import typer

import minzone as mz
from minzone.cli import app
from minzone.inspection import results
from minzone.inspection.features import SHAPES
from minzone.inspection.plan import keys
from minzone.scan import summary
from minzone.simulation.results import Histogram, Interval, Simulation

FOLDER = Path(__file__).parents[1] / "reference"
START, END = "<!-- generated -->", "<!-- /generated -->"

PLAN_TABLES = {
    "Top level": keys.Plan,
    "`[features.NAME]`": keys.Feature,
    "`bolt_circle`": keys.BoltCircle,
    "Reading": keys.Reading,
    "Preparation": keys.Preparation,
    "`[[checks]]`": keys.Requirement,
    "`[[undecided]]`": keys.Undecided,
    "`[uncertainty]`": keys.UncertaintyTable,
}
CLASSES_IN_FULL = ("Fit", "GaugeFit", "Pin", "Frame")
KEYWORDS_ELSEWHERE = {
    "prepare": "[Preparing points](../preparation.md) explains the keywords.",
    "read_measurement": "[Reading points](../files.md) explains the keywords.",
    "uncertainty": "[Uncertainty](../uncertainty.md) explains the keywords. The `options` are those of the fit.",
}
JSON_OBJECTS = {
    "## An inspection": results.Inspection,
    "### `checks`": results.Check,
    "### `holes`": results.Hole,
    "### `shifts`": results.Shift,
    "### `inputs`": results.Input,
    "### `uncertainty`": Interval,
    "### `histogram`": Histogram,
    "### `simulation`": Simulation,
    "## A comparison": summary.Summary,
    "### `profile`": summary.Profile,
    "### `faces`": summary.FaceSummary,
}


def listed(names):
    return ", ".join(f"`{name}`" for name in names)


def one_line(text):
    return " ".join(text.split())


def bullets(entries):
    return "\n".join(f"- {name}: {one_line(text)}" for name, text in entries)


def docstring(thing):
    """Its paragraphs without the examples, and the entries under Args or Attributes."""
    paragraphs, entries = [], []
    for block in inspect.getdoc(thing).split("\n\n"):
        heading, _, body = block.partition("\n")
        if heading in ("Args:", "Attributes:"):
            entries += re.findall(r"^    (\w[\w, ]*): (.*(?:\n        .*)*)", body, re.MULTILINE)
        elif heading == "Raises:":
            paragraphs.append("Raises " + re.sub(r"(\w+):", r"`\1`:", one_line(body), count=1))
        elif not heading.startswith(">>>"):
            paragraphs.append(one_line(block))
    return paragraphs, [(names.split(", "), text) for names, text in entries]


def described(thing, members=(), hidden=()):
    """Its docstring as Markdown, and then the `members` that this does not name."""
    paragraphs, entries = docstring(thing)
    text = " ".join(paragraphs)
    entries = bullets((listed(names), entry) for names, entry in entries if names[0] not in hidden)
    return text, entries, also([name for name in members if f"`{name}`" not in text + entries], bool(entries))


def also(names, is_further):
    return f"It {'also has' if is_further else 'has'} {listed(names)}." if names else ""


def saved_fields(kind):
    return [field.name for field in dataclasses.fields(kind) if field.repr]


def commands():
    seen = {}
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [each.metavar for each in command.params if each.param_type_name == "argument"]
        yield f"## {name}"
        yield f"`{' '.join(['minzone', name, *arguments])}`: {one_line(command.help.split(chr(10) * 2)[0])}"
        entries, repeated = [], {}
        for each in command.params:
            if each.param_type_name == "argument":
                entries.append((listed([each.metavar]), each.help))
            elif (first := seen.setdefault((each.opts[0], each.help), name)) != name:
                repeated.setdefault(first, []).append(each.opts[0])
            else:
                flags = [f"{flag} {each.metavar or ''}".strip() for flag in (*each.opts, *each.secondary_opts)]
                entries.append((listed(flags), each.help))
        entries += [(listed(flags), f"As for [{first}](#{first}).") for first, flags in repeated.items()]
        yield bullets(entries)


def plan_key(field):
    """Its description, after the words that it may be unless the description gives them."""
    kinds = (field.annotation, *typing.get_args(field.annotation))
    words = [word for kind in kinds if typing.get_origin(kind) is typing.Literal for word in typing.get_args(kind)]
    text = field.description or ""
    if len(words) > 1 and not all(str(word) in text for word in words):
        text = f"One of {listed(words)}. {text}"
    return text


def plan():
    for title, table in PLAN_TABLES.items():
        own = {name: field for name, field in table.model_fields.items() if name in table.__annotations__}
        texts = {field.alias or name: plan_key(field) for name, field in own.items()}
        listed_below = keys.CHARACTERISTICS if table is keys.Requirement else ()
        yield from (f"## {title}", one_line(table.__doc__))
        yield bullets((listed([name]), text) for name, text in texts.items() if text)
        yield also([name for name, text in texts.items() if not text and name not in listed_below], True)
        if listed_below:
            yield from characteristics()


def characteristics():
    takers = {}
    for name in keys.CHARACTERISTICS:
        shapes = ", ".join(shape for shape, kind in SHAPES.items() if name in kind.CHARACTERISTICS)
        takers.setdefault(shapes, []).append(name)
    yield "Its characteristic is one of these keys, with a tolerance, or for a dimension `[low, high]`."
    rows = [f"| {listed(names)} | {shapes} |" for shapes, names in takers.items()]
    yield "\n".join(["| Characteristic | Shapes |", "|---|---|", *rows])


def signature(thing):
    plain = [each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()]
    return str(inspect.Signature(plain))


def members(kind):
    fields = saved_fields(kind) if dataclasses.is_dataclass(kind) else []
    return fields + [name for name in dir(kind) if name[0] != "_" and name not in (*fields, "to_dict")]


def python():
    things = {name: getattr(mz, name) for name in mz.__all__ if name[0] != "_"}
    classes = {name: thing for name, thing in things.items() if isinstance(thing, type)}
    errors = {name: kind for name, kind in classes.items() if issubclass(kind, Exception)}
    yield "## Functions"
    for name, function in things.items():
        if name not in classes:
            text, arguments, _ = described(function)
            yield from (f"### {name}", f"`{name}{signature(function)}`", text, KEYWORDS_ELSEWHERE.get(name, arguments))
    yield "## Classes"
    for name in CLASSES_IN_FULL:
        yield from (f"### {name}", *described(classes[name], members(classes[name])))
    yield "### Other classes"
    others = [name for name in classes if name not in (*errors, *CLASSES_IN_FULL, "Check", "Inspection")]
    yield bullets((listed([name]), listed(members(classes[name]))) for name in others)
    yield "## Errors"
    yield bullets((f"`{name}({error.__base__.__name__})`", error.__doc__) for name, error in errors.items())


def json():
    for title, kind in JSON_OBJECTS.items():
        unsaved = [field.name for field in dataclasses.fields(kind) if not field.repr]
        yield from (title, *described(kind, saved_fields(kind), unsaved))


PAGES = {FOLDER / f"{blocks.__name__}.md": blocks for blocks in (commands, plan, python, json)}


def current(page):
    """The page's text, with its generated part as the source now gives it."""
    head, rest = page.read_text(encoding="utf-8").split(START)
    return "\n\n".join([head + START, *filter(None, PAGES[page]()), END + rest.split(END)[1]])


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(current(page), encoding="utf-8", newline="\n")
