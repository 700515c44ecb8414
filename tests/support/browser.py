"""Headless Chromium, driven through its debugging pipe."""

import base64
import io
import json
import os
import select
import signal
import subprocess
import time
from contextlib import contextmanager

import numpy as np
from PIL import Image

_FLAGS = [
    "--headless",
    "--no-sandbox",
    "--use-angle=swiftshader",  # WebGL without a graphics card
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",
    "--window-size=1280,900",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # other requests are recorded, but reach nothing
    "--remote-debugging-pipe",
]
_PATIENCE = 60  # seconds
_KEY_CODES = {"Enter": 13, "Tab": 9, "Escape": 27, " ": 32}  # the browser itself acts on these


class Browser:
    def __init__(self, process):
        self.process, self.unread, self.events, self.calls, self.session = process, b"", [], 0, {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Network.enable")
        self.call("Page.enable")

    def open(self, path):
        """Load a file, and give every other address that it asked for."""
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        self.evaluate("new Promise(done => document.readyState == 'complete' ? done(0) : onload = () => done(0))")
        sent = [event["params"] for event in self.events if event.get("method") == "Network.requestWillBeSent"]
        addresses = [params["request"]["url"] for params in sent]
        assert path.as_uri() in addresses
        return [address for address in addresses if address != path.as_uri() and not address.startswith("data:")]

    def evaluate(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer["result"]
        return answer["result"].get("value")

    def wait_for(self, expression, patience=_PATIENCE):
        """Its value, once that is true."""
        deadline = time.monotonic() + patience
        while not (value := self.evaluate(expression)):
            assert time.monotonic() < deadline, f"never true: {expression}"
            time.sleep(0.05)
        return value

    def mouse(self, kind, x, y, **params):
        self.call("Input.dispatchMouseEvent", type=kind, x=x, y=y, **params)

    def click(self, x, y, shift=False):
        self.mouse("mouseMoved", x, y)
        for kind in ("mousePressed", "mouseReleased"):
            self.mouse(kind, x, y, button="left", clickCount=1, modifiers=8 if shift else 0)

    def press(self, key):
        text = {"Enter": "\r"}.get(key, key if len(key) == 1 else "")
        for kind in ("keyDown", "keyUp"):
            self.call(
                "Input.dispatchKeyEvent", type=kind, key=key, text=text, windowsVirtualKeyCode=_KEY_CODES.get(key, 0)
            )

    def screenshot(self, path=None):
        """What the window shows: rows, columns, and red, green and blue."""
        picture = Image.open(io.BytesIO(base64.b64decode(self.call("Page.captureScreenshot")["data"])))
        if path:
            picture.save(path)
        return np.asarray(picture.convert("RGB"))

    def call(self, method, **params):
        self.calls += 1
        message = {"id": self.calls, "method": method, "params": params} | self.session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (answer := self._receive()).get("id") != self.calls:
            self.events.append(answer)
        return answer["result"]

    def _receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], _PATIENCE)[0], "Chromium does not answer"
            self.unread += (piece := self.process.stdout.read(1 << 20))
            assert piece, "Chromium has ended"
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)


@contextmanager
def chromium(profile, *flags):
    pipes = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'  # it listens on descriptor 3 and answers on 4
    command = ["sh", "-c", pipes, "sh", "chromium", *_FLAGS, *flags, f"--user-data-dir={profile}"]
    with subprocess.Popen(command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as process:
        try:
            yield Browser(process)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
