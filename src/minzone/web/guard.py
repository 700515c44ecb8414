"""Who is let in. Every request passes here first, and every answer gets its policy here.

The token is the first part of the path, and so no cookie is needed, which other ports of this host would be sent.
"""

import secrets
from collections.abc import Callable

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_PAGE = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A result holds users' text. Its scripts run in an origin of their own, and can load nothing.
RESULT_POLICY = (
    "sandbox allow-scripts allow-downloads; default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)
_HEADERS = {
    "content-security-policy": _PAGE,
    "referrer-policy": "strict-origin",  # never the path. With none at all, browsers would hide the Origin too
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
}


def new_key() -> str:
    return secrets.token_hex(20)


def is_key(given: str, key: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), key.encode())


class Guard:
    """Two lesser keys keep the token from those who would otherwise see it.

    A report's scripts can read its address, so it is shown under its job's key, for which `results` gives an app.
    Other users can read a browser's command line, so that gets the `invitation`, which works once.
    """

    def __init__(self, app: ASGIApp, results: Callable[[str, str], ASGIApp | None], port: int) -> None:
        self.app, self.results, self.origin = app, results, f"http://{HOST}:{port}"
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")]
        self.token, self.invitation = new_key(), new_key()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await self._answerer(scope)(scope, receive, send_with_policy)

    def _answerer(self, scope: Scope) -> ASGIApp:
        headers = Headers(scope=scope)
        hosts = headers.getlist("host")
        if len(hosts) != 1 or hosts[0].lower() not in self.hosts:
            return PlainTextResponse("Refused: the request is for another host.", 403)
        if any(origin != f"http://{hosts[0].lower()}" for origin in headers.getlist("origin")):
            return PlainTextResponse("Refused: the request comes from another site.", 403)
        key, slash, rest = scope["path"].removeprefix("/").partition("/")
        if is_key(key, self.token):
            scope["root_path"] = f"/{self.token}"
            return self.app if slash else RedirectResponse(f"/{self.token}/", 303)
        if scope["method"] == "GET":
            if is_key(key, self.invitation):
                self.invitation = new_key()
                return RedirectResponse(f"/{self.token}/", 303)
            if result := self.results(key, rest):
                return result
        return PlainTextResponse("Refused: open the whole address that `minzone serve` printed.", 403)
