"""The plan builder's job. It reads the model once, and then answers the page until it is cancelled."""

import json
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from minzone.cad.reading import read_model
from minzone.errors import InputError, explained
from minzone.inspection.drafting.draft import Choices, Drafter, Entry, Faces
from minzone.inspection.drafting.meanings import Meaning
from minzone.inspection.results import Check
from minzone.report import callouts
from minzone.report.messages import harmless
from minzone.report.viewer import assets, scene
from minzone.report.wording import characteristic_name, title
from minzone.web.work import Result, Work


class Question(BaseModel):
    about: Literal["model", "faces", "entry", "plan"]
    choices: Choices
    faces: list[int] = []
    meant: Faces | None = None
    entry: Entry | None = None


def answer_questions(work: Work) -> Result:
    path = Path(work.only("model"))
    with work.stage("Reading the model"):
        drafter = Drafter(read_model(path), path.name)
        work.write("scene.json", json.dumps(scene.of_model(drafter.model)).encode())
        work.write("viewer.js", assets.script().encode())
        work.write("viewer.css", assets.style().encode())
    for text in work.questions():
        try:
            work.tell({"answer": {"found": _answer(drafter, _parsed(text))}})
        except Exception as error:  # the next question may be sound
            work.tell({"answer": {"error": harmless(explained(error))}})
    return {}


def _parsed(text: str) -> Question:
    try:
        return Question.model_validate_json(text)
    except ValidationError as error:
        raise InputError(f"this is not a question of the builder: {error.errors()[0]['msg']}") from None


def _answer(drafter: Drafter, question: Question) -> Any:
    choices, catalogue = question.choices, drafter.catalogue(question.choices)
    if question.about == "model":
        features = [_shown(meaning) | {"heading": heading} for heading, meaning in catalogue.listed()]
        return {"features": features, "notes": catalogue.notes, "has_unit": bool(drafter.model.units)}
    if question.about == "faces":
        meanings = catalogue.meanings(question.faces, question.meant.model_dump() if question.meant else None)
        return [_shown(meaning) | drafter.offer(choices, meaning) for meaning in meanings]
    if question.about == "entry":
        return question.entry and drafter.as_modelled(choices, question.entry)
    draft = drafter.drafted(choices)
    entries = [
        _callout(check, choices.standard)
        | {"of": _shown(drafter.meaning(choices, entry.feature)), "key": key, "warning": warning}
        for entry, (key, check, _, warning) in zip(choices.entries, draft.trials, strict=True)
    ]
    datums = {letter: _shown(drafter.meaning(choices, faces)) for letter, faces in sorted(choices.datums.items())}
    return {"text": draft.text, "datums": datums, "entries": entries}


def _shown(meaning: Meaning) -> Result:
    return {"table": meaning.table, "faces": meaning.faces, "title": meaning.title, "whereabouts": meaning.whereabouts}


def _callout(check: Check, standard: str) -> Result:
    frame = callouts.frame(check, standard)
    words = characteristic_name(check) if check.size_class else title(check)  # the dimension has the class
    return {"words": words, "frame": frame and frame._asdict(), "dimension": callouts.dimension(check)}
