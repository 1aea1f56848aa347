"""Serve a folder on loopback, open its pages with all else blocked, and work their explorers."""

import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

SLOW = 90_000  # Milliseconds that any wait may take, on a busy machine.
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 375, "height": 800}
READY = """() => [...document.querySelectorAll(".pd-static")].every(
    (host) => host.querySelector(".pd-axes") || !host.checkVisibility())"""
DRAWING = """(root) => [...root.querySelectorAll(".pd-area")].map(
    (area) => area.innerHTML + area.querySelector("canvas").toDataURL()).join()"""


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def serving(folder):
    """Yield the origin at which `folder` is served."""
    handler = partial(_QuietHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Tab:
    """An open page, with the requests that it made to other origins and the errors that it met."""

    def __init__(self, window, address, formulas=True):
        self.outside, self.missing, self.errors = [], [], []
        origin = re.escape("{}://{}/".format(*urlsplit(address)))
        self.page = window.new_page()
        self.page.route(re.compile(f"^(?!{origin})"), self._block)
        if not formulas:  # Typesetting takes most of the time that a lesson needs to load.
            self.page.route("**/_static/mathjax/*.js", lambda route: route.fulfill(body=""))
        self.page.on("pageerror", lambda error: self.errors.append(error.message))
        self.page.on("response", self._note_response)
        self.visit(address)

    def visit(self, address):
        self.page.goto(address)
        self.page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        self.page.wait_for_function(READY)
        settle(self.page)

    def resize(self, viewport):
        self.page.set_viewport_size(viewport)
        settle(self.page)

    def close(self):
        self.page.close()

    @property
    def explorers(self):
        return self.page.locator(".pd-explorer").all()

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _note_response(self, response):
        if response.status >= 400 and not response.url.endswith("/favicon.ico"):
            self.missing.append(response.url)


def settle(page):
    """Wait for what a change of size has scheduled."""
    page.evaluate(
        "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame); }"
    )


def drawing(explorer):
    """Return all that an explorer has drawn, without its controls, titles and text."""
    return explorer.evaluate(DRAWING)


def dead_controls(explorer):
    """Work every control with the keyboard, and name those that leave the drawing as it was."""
    dead = []

    def work(control, *keys):
        before = drawing(explorer)
        for key in keys:
            control.press(key)
            if drawing(explorer) != before:
                return
        dead.append(control.get_attribute("aria-label") or control.inner_text())

    for slider in explorer.locator("[type=range]").all():
        start = slider.input_value()
        work(slider, "End", "Home")
        slider.fill(start)
    # The last row first, since a preset or the time switch may hide the rows that follow it.
    for row in reversed(explorer.locator(".pd-choice").all()):
        for button in row.locator("button").all() if row.is_visible() else []:
            if button.get_attribute("aria-pressed") == "false":
                work(button, "Enter")
    return dead


def wait_for_address(page, before):
    """Return the address once it differs from `before`."""
    page.wait_for_function("(before) => location.href !== before", arg=before)
    return page.evaluate("location.href")
