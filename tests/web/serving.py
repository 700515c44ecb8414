"""A `minzone serve` that a test starts, and its page in a browser."""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import quote, urlencode, urlsplit

_PATIENCE = 60  # seconds


def eventually(function):
    """Its value, once that is true."""
    deadline = time.monotonic() + _PATIENCE
    while not (value := function()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.02)
    return value


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Server:
    def __init__(self, process, temporary):
        self.process, self.temporary, self.address = process, temporary, process.stdout.readline().strip()
        parts = urlsplit(self.address)
        assert parts.hostname == "127.0.0.1", self.address
        self.port, self.token = parts.port, parts.path.strip("/")

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=_PATIENCE)

    def ask(self, method, path, body=None, headers=None):
        """A path that starts with a slash is sent as it is; any other follows the token."""
        connection = self.connect()
        try:
            connection.request(method, path if path[:1] == "/" else f"/{self.token}/{path}", body, headers or {})
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())
        finally:
            connection.close()

    def send(self, name, content, folders=()):
        return self.ask("POST", "files?" + urlencode({"name": name, "folder": folders}, doseq=True), content)

    def upload(self, *paths, folders=()):
        return [self.send(path.name, path.read_bytes(), folders).json for path in paths]

    def start(self, task, files, **choices):
        order = {"task": task, "files": {file["id"]: file["role"] for file in files}, "choices": choices}
        return self.ask("POST", "jobs", json.dumps(order)).json

    def wait(self, job):
        return eventually(lambda: (now := self.ask("GET", f"jobs/{job['id']}").json)["state"] != "running" and now)

    def run(self, task, files, **choices):
        return self.wait(self.start(task, files, **choices))

    def fetch(self, job, name):
        answer = self.ask("GET", f"jobs/{job['id']}/files/{quote(name)}")
        assert answer.status == 200
        return answer.body

    def clear(self):
        for file in self.ask("GET", "files").json["files"]:
            self.ask("DELETE", f"files/{file['id']}")


@contextmanager
def serving(temporary, flags=("--no-browser",), before="", **settings):
    """`temporary` becomes its folder for temporary files, and `before` is Python that it runs first."""
    temporary.mkdir(exist_ok=True)
    command = [sys.executable, "-c", f"{before}\nfrom minzone.cli import main; main()", "serve", "--port", "0", *flags]
    environment = os.environ | {"TMPDIR": str(temporary)} | settings
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, text=True) as process:
        try:
            yield Server(process, temporary)
        finally:
            process.terminate()


class Page:
    """What a user does. Selectors are CSS."""

    def __init__(self, browser, server, downloads):
        self.browser, self.server, self.downloads = browser, server, downloads
        browser.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(downloads))
        self.open()

    def open(self):
        self.browser.evaluate("delete document.body.dataset.ready")
        self.browser.call("Page.navigate", url=self.server.address)
        self.browser.wait_for("document.body?.dataset.ready")

    def of(self, selector, expression):
        """`of("#tolerance", "value")`"""
        return self.browser.evaluate(f"document.querySelector({json.dumps(selector)}).{expression}")

    def shows(self, selector):
        return self.browser.evaluate(f"Boolean(document.querySelector({json.dumps(selector)})?.checkVisibility())")

    def text(self, selector):
        """It waits for the element to be shown."""
        eventually(lambda: self.shows(selector))
        return self.of(selector, "innerText")

    def middle(self, selector):
        self.text(selector)
        self.of(selector, "scrollIntoView({block: 'nearest'})")
        box = self.of(selector, "getBoundingClientRect().toJSON()")
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, selector):
        self.browser.click(*self.middle(selector))

    def fill(self, selector, value):
        """A text field, or a list by the value of an option."""
        self.text(selector)
        self.of(selector, f"value = {json.dumps(value)}")
        for event in ("input", "change"):
            self.of(selector, f"dispatchEvent(new Event('{event}', {{bubbles: true}}))")

    def drop(self, *paths):
        """Files or folders. It waits until they have been sent."""
        x, y = self.middle("#drop")
        self.browser.evaluate("window.isSent = false; document.addEventListener('fileschange', () => isSent = true)")
        data = {"items": [], "files": [str(path) for path in paths], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            self.browser.call("Input.dispatchDragEvent", type=kind, x=x, y=y, data=data)
        self.browser.wait_for("isSent")

    def finish(self):
        """Wait until the job has ended."""
        eventually(lambda: not self.shows("#progress"))

    @contextmanager
    def in_report(self):
        """Meanwhile the browser's commands go to the report's frame, which has a process of its own."""
        browser, address = self.browser, self.of("iframe", "src")

        def frames():
            return [own for own in browser.call("Target.getTargets")["targetInfos"] if own["url"] == address]

        page = browser.session
        browser.session = browser.call(
            "Target.attachToTarget", flatten=True, targetId=eventually(frames)[0]["targetId"]
        )
        try:
            browser.wait_for("document.readyState == 'complete'")
            yield browser
        finally:
            browser.session = page

    def download(self, selector):
        """Click, and give the path of the file that arrives."""
        before = set(self.downloads.iterdir())
        self.click(selector)

        def arrived():
            new = set(self.downloads.iterdir()) - before
            return all(path.suffix != ".crdownload" and path.name[0] != "." for path in new) and new

        return eventually(arrived).pop()
