"""The routes behind the guard. Their paths follow the token, so the page names them all relatively."""

import json
from importlib.resources import files
from pathlib import PurePath
from typing import Any, Literal

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from minzone.errors import InputError, MinzoneError, explained
from minzone.web import uploads
from minzone.web.guard import RESULT_POLICY
from minzone.web.jobs import Job, Jobs
from minzone.web.names import place_of

# What the page may ask for: each is a function of a `Work`, and is imported in the job's process only.
TASKS = {
    "describe": "minzone.web.inspecting:describe",
    "inspect": "minzone.web.inspecting:inspect",
    "demo": "minzone.web.inspecting:demo",
    "compare": "minzone.web.comparing:compare",
    "fit": "minzone.web.fitting:fit",
    "build": "minzone.web.builder:answer_questions",
}
_MOST_ORDER = 4 << 20  # bytes
_TYPES = {  # Python's own table takes these from Windows' registry, where they can be wrong
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".json": "application/json",
}


class Order(BaseModel):
    task: str
    files: dict[int, Literal["model", "plan", "points"]] = {}
    choices: dict[str, Any] = {}


def application(jobs: Jobs) -> Starlette:
    routes = [
        Route("/", _static),
        Route("/static/{name}", _static),
        Route("/files", _list_files),
        Route("/files", _upload, methods=["POST"]),
        Route("/files/{number:int}", _remove_file, methods=["DELETE"]),
        Route("/jobs", _start, methods=["POST"]),
        Route("/jobs/{number:int}", _state),
        Route("/jobs/{number:int}", _remove_job, methods=["DELETE"]),
        Route("/jobs/{number:int}/cancel", _cancel, methods=["POST"]),
        Route("/jobs/{number:int}/ask", _ask, methods=["POST"]),
        Route("/jobs/{number:int}/files/{name}", _download),
    ]
    faults = (MinzoneError, OSError, HTTPException, ClientDisconnect)
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(faults, _refusal))
    app.state.jobs, app.state.uploads = jobs, jobs.uploads
    return app


def shown(jobs: Jobs, key: str, name: str) -> Response | None:
    """A result for the page's frame, under its job's own key."""
    job = jobs.with_key(key)
    return _result(job, name, as_download=False) if job and job.file(name) else None


def _json(content: object, status: int = 200) -> Response:
    return Response(json.dumps(content), status, media_type="application/json")


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    return _json({"error": explained(error)}, 413 if isinstance(error, uploads.TooLargeError) else 400)


async def _static(request: Request) -> Response:
    name = request.path_params.get("name", "index.html")
    for file in files("minzone.web").joinpath("static").iterdir():
        if file.name == name:
            return Response(file.read_bytes(), media_type=_TYPES[PurePath(name).suffix])
    raise HTTPException(404)


async def _list_files(request: Request) -> Response:
    kept = [upload._asdict() for upload in request.app.state.uploads.kept.values()]
    return _json({"files": kept, "most_bytes": uploads.MOST_BYTES})


async def _upload(request: Request) -> Response:
    """The body is the file itself."""
    name = place_of(request.query_params.getlist("folder"), request.query_params.get("name", ""))
    upload = await request.app.state.uploads.add(name, request.stream(), int(request.headers.get("content-length", 0)))
    return _json(upload._asdict())


async def _remove_file(request: Request) -> Response:
    request.app.state.uploads.remove(request.path_params["number"])
    return _json({})


async def _body(request: Request) -> bytearray:
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > _MOST_ORDER:
            raise uploads.TooLargeError(f"a job's order is limited to {_MOST_ORDER >> 20} MB")
    return body


async def _start(request: Request) -> Response:
    try:
        order = Order.model_validate_json(await _body(request))
    except ValidationError as error:
        raise InputError(f"this is not a job's order: {error.errors()[0]['msg']}") from None
    if order.task not in TASKS:
        raise InputError(f"there is no task {order.task[:80]!r}")
    return _json(request.app.state.jobs.start(TASKS[order.task], order.files, order.choices).state)


def _job(request: Request) -> Job:
    job: Job | None = request.app.state.jobs.kept.get(request.path_params["number"])
    if job is None:
        raise HTTPException(404, "this result is no longer kept: run it again")
    return job


async def _state(request: Request) -> Response:
    return _json(_job(request).state)


async def _cancel(request: Request) -> Response:
    job = _job(request)
    await run_in_threadpool(job.cancel)
    return _json(job.state)


async def _ask(request: Request) -> Response:
    """The body goes to the job as text, for it to parse."""
    return _json(await run_in_threadpool(_job(request).ask, (await _body(request)).decode(errors="replace")))


async def _remove_job(request: Request) -> Response:
    await run_in_threadpool(request.app.state.jobs.remove, request.path_params["number"])
    return _json({})


async def _download(request: Request) -> Response:
    return _result(_job(request), request.path_params["name"], as_download=True)


def _result(job: Job, name: str, as_download: bool) -> Response:
    if (path := job.file(name)) is None:
        raise HTTPException(404)
    return FileResponse(
        path,
        headers={"content-security-policy": RESULT_POLICY},
        media_type=_TYPES.get(path.suffix, "application/octet-stream"),
        filename=name if as_download or path.suffix != ".html" else None,
    )
