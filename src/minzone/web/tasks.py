"""What the page can ask for. Each function runs in a job's process."""

from pathlib import Path

from minzone.web.work import Result, Work


def describe(work: Work) -> Result:
    """Whether the model holds tolerances."""
    from minzone.inspection.annotated import annotations_of

    return {"has_tolerances": annotations_of(Path(work.only("model"))) is not None}
