"""Talks to `diagrammar edit` as its page does."""

import json
import os
import subprocess
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

Reply = dict[str, Any]

# The editor is on loopback, whatever proxy the environment names.
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class NotOpened(Exception):
    """The command has refused the file, with this message."""


class Editor:
    def __init__(self, url: str) -> None:
        self.url = url
        self.version: int | None = None

    def send(self, command: str, **details: object) -> Reply:
        return self.post("command", {"do": command, **details})

    def state(self) -> Reply:
        """All of it, as a page gets it that has just been loaded."""
        self.version = None
        return self.send("state")

    def open(self, file: Path) -> Reply:
        return self.post("open", {"name": file.name, "discard": True}, b"\n" + file.read_bytes())

    def post(self, path: str, request: dict[str, object], attached: bytes = b"") -> Reply:
        body = json.dumps({**request, "version": self.version}).encode() + attached
        headers = {"Origin": f"http://{urlsplit(self.url).netloc}"}
        with OPENER.open(urllib.request.Request(self.url + path, body, headers)) as response:
            reply: Reply = json.load(response)
        self.version = reply["version"]
        return reply


@contextmanager
def editing(command: str, file: Path, scratch: Path) -> Iterator[Editor]:
    """Unsaved work is kept in `scratch`."""
    with subprocess.Popen(
        [command, "edit", "--no-browser", str(file)],
        env={**os.environ, "DIAGRAMMAR_STATE": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as server:
        assert server.stdout and server.stderr
        try:
            url = server.stdout.readline().strip()
            if not url:
                raise NotOpened(server.stderr.readline().strip())
            yield Editor(url)
        finally:
            server.kill()
