"""Open each file in the editor, save it and open what was saved. Both times the editor must show what the command gives.

usage: editor_round_trips.py COMMAND FILE_OR_FOLDER...

Once it is opened, the code and all diagnostics must be the command's. Once it is saved, the code and the errors must be.
A drawing gets an edit that is taken back by another, since Save would else leave its file alone.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from editor_client import Editor, NotOpened, Reply, editing

COMMAND = sys.argv[1]
DRAWINGS = {".pdf", ".svg", ".dxf", ".txt"}
PROGRAMS = {".xml", ".l5x"}
SAME = "same"


@dataclass
class Reading:
    code: str
    errors: Counter[str]
    warnings: Counter[str]

    @staticmethod
    def of(code: str, diagnostics: list[tuple[bool, str]]) -> "Reading":
        errors = Counter(message for is_error, message in diagnostics if is_error)
        return Reading(code, errors, Counter(message for is_error, message in diagnostics if not is_error))


def by_command(file: Path) -> Reading:
    def output(*arguments: str) -> str:
        return subprocess.run([COMMAND, *arguments, str(file)], capture_output=True, check=False).stdout.decode()

    found = [json.loads(line) for line in output("check", "--format", "json").splitlines()]
    return Reading.of(output("translate"), [(own["severity"] == "error", own["message"]) for own in found])


def shown(reply: Reply) -> Reading:
    check = reply["check"]
    return Reading.of(check["code"] or "", [(own["error"], own["message"]) for own in check["faults"]])


def difference(expected: Reading, found: Reading) -> str | None:
    if found.errors != expected.errors:
        return f"errors: gains {list(found.errors - expected.errors)[:2]}, loses {list(expected.errors - found.errors)[:2]}"
    for wanted, line in zip([*expected.code.splitlines(), None], [*found.code.splitlines(), None], strict=False):
        if line != wanted:
            return f"code: {line!r} in the place of {wanted!r}"
    return None


def saved_and_reopened(editor: Editor, folder: Path) -> Reading | str:
    written = editor.send("write", text="mark", x=1, y=1)
    if "notice" in written:
        return f"cannot be edited: {written['notice']}"
    editor.send("delete", ids=written["result"]["select"])
    editor.send("save", name="saved by the editor.svg", agreed=["reading"])
    reopened = editor.open(folder / "saved by the editor.svg")
    return reopened.get("notice") or shown(reopened)


def outcome_for(original: Path, folder: Path) -> str:
    file = Path(shutil.copy(original, folder))
    expected = by_command(file)
    try:
        with editing(COMMAND, file, folder) as editor:
            opened = shown(editor.state())
            if opened != expected:
                return f"opened, {difference(expected, opened) or 'the warnings differ'}"
            editor.send("save")
            if file.read_bytes() != original.read_bytes():
                return "Save has changed the file"
            if file.suffix.lower() in PROGRAMS:
                return SAME
            reopened = saved_and_reopened(editor, folder)
    except NotOpened as refusal:
        return SAME if any(message in str(refusal) for message in expected.errors) else f"not opened: {refusal}"
    if isinstance(reopened, str):
        return reopened
    fault = difference(expected, reopened)
    return f"saved, {fault}" if fault else SAME


def main() -> int:
    named = [Path(name) for name in sys.argv[2:]]
    files = [file for path in named for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    files = [file for file in files if file.suffix.lower() in DRAWINGS | PROGRAMS]
    same = 0
    for file in files:
        with tempfile.TemporaryDirectory() as folder:
            outcome = outcome_for(file, Path(folder))
        if outcome == SAME:
            same += 1
        else:
            print(f"{file}: {outcome}", flush=True)
    print(f"{same} of {len(files)} files read in the editor as in the command")
    return 0 if files and same == len(files) else 1


if __name__ == "__main__":
    sys.exit(main())
