"""Open each sound file of the reference compiler's suite in the editor, and save it.

Saved as it is, the file must keep its bytes. Then the parts of each of its diagram types are moved, with inline
blocks as boxes and as parts, and it must differ in annotations alone.

usage: bloqqi_saves.py COMMAND CORPUS
"""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

COMMAND, SUITE = sys.argv[1], Path(sys.argv[2], "suite")
ANNOTATION = re.compile(rb"\s*\bannotation\s*\((?:[^()]|\([^()]*\))*\)")


class RefusedError(Exception):
    """The editor has answered with a notice."""


class Page:
    """Talks to an editor as its page would."""

    def __init__(self, url: str) -> None:
        self.url = urlsplit(url)
        self.version = None
        self.pieces: set[int] = set()

    def send(self, command: str, **details: object) -> dict[str, Any]:
        connection = HTTPConnection(self.url.netloc, timeout=60)
        body = json.dumps({"do": command, "version": self.version, **details})
        connection.request("POST", f"{self.url.path}command", body, {"Origin": f"http://{self.url.netloc}"})
        reply: dict[str, Any] = json.load(connection.getresponse())
        connection.close()
        if "notice" in reply:
            raise RefusedError(f"{command}: {reply['notice']}")
        self.version = reply["version"]
        for key, piece in reply["pieces"].items():
            (self.pieces.add if piece else self.pieces.discard)(int(key))
        return reply


def move_all_parts(page: Page, types: list[dict[str, Any]]) -> int:
    """Returns how many pictures had any."""
    moved = 0
    for name in (own["name"] for own in types if own["isDiagram"] and not own["library"]):
        for expand in (False, True):
            page.send("open type", type=name, expand=expand)
            # One piece is the title.
            if len(page.pieces) > 1:
                page.send("move", ids=list(page.pieces), x=30, y=20)
                moved += 1
            if not page.send("offers")["result"]["block"]["inText"]["hasInline"]:
                break
    return moved


def fault_in_saving(page: Page, file: Path) -> str | None:
    original = file.read_bytes()
    types = page.send("state")["bloqqi"]["types"]
    page.send("save")
    if file.read_bytes() != original:
        return "saving it unchanged has changed it"
    moved = move_all_parts(page, types)
    page.send("save")
    saved = file.read_bytes()
    if ANNOTATION.sub(b"", saved) != ANNOTATION.sub(b"", original):
        return "more than its annotations has changed"
    if moved and saved == original:
        return "the new places were not saved"
    return None


def fault_of(source: Path) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, source.name)
        file.write_bytes(source.read_bytes())
        arguments = [COMMAND, "edit", "--no-browser", str(file)]
        environment = {**os.environ, "DIAGRAMMAR_STATE": folder}
        with subprocess.Popen(arguments, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as editor:
            try:
                url = editor.stdout.readline().strip() if editor.stdout else ""
                return fault_in_saving(Page(url), file) if url else "it does not open"
            except RefusedError as refusal:
                return str(refusal)
            finally:
                editor.terminate()


with (SUITE / "VERDICTS.tsv").open() as table:
    sound = [SUITE / row["path"] for row in csv.DictReader(table, delimiter="\t") if row["verdict"] == "ok"]
with ThreadPoolExecutor(2) as pool:
    faults = [f"{file}: {fault}" for file, fault in zip(sound, pool.map(fault_of, sound), strict=True) if fault]
print(*faults, f"saved by the editor with nothing changed but layout: {len(sound) - len(faults)}/{len(sound)}", sep="\n")
sys.exit(bool(faults) or not sound)
