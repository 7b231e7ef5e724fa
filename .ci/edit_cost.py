"""Time an edit in a long PDF against the same edit in a PDF that has only its page. Needs pdfseparate.

usage: edit_cost.py COMMAND FILE.pdf [PAGE...]

An edit changes the last digit of a name, and is timed from the request to the reply that has the new code of its network.
By default five pages are tried, spread over those that have networks. Fails if the edits cost over twice as much.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from editor_client import Editor, Reply, editing

COMMAND, DOCUMENT = sys.argv[1], Path(sys.argv[2])
PAGES_TRIED = 5
ROUNDS = 21
MOST = 2.0
# A piece, the position of a text in it, and that text.
Name = tuple[int, int, str]


def names_in(reply: Reply) -> list[Name]:
    """Those of symbols, which have strokes as well."""
    names = []
    for number, piece in reply["pieces"].items():
        if any("stroke" in ink for ink in piece["ink"]):
            texts = [(position, ink.get("text", "")) for position, ink in enumerate(piece["ink"])]
            names += [(int(number), position, text) for position, text in texts if text[-1:].isdigit()]
    return names


def rename(editor: Editor, name: Name, turn: int) -> tuple[float, Reply]:
    """Even turns change it, and odd ones change it back."""
    piece, ink, text = name
    digit = int(text[-1]) ^ (1 - turn % 2)
    start = time.perf_counter()
    reply = editor.send("rename", ids=[piece], ink=ink, text=f"{text[:-1]}{digit}")
    return time.perf_counter() - start, reply


def name_that_counts(editor: Editor, state: Reply) -> int | None:
    """The position of the first name whose change alters the code."""
    for position, name in enumerate(names_in(state)):
        code = rename(editor, name, 0)[1].get("check", {}).get("code")
        rename(editor, name, 1)
        if code not in (None, state["check"]["code"]):
            return position
    return None


def compare(long: Editor, page: int, pieces: Reply, scratch: Path) -> tuple[float, float] | None:
    """The median time of an edit in the long document, and in the short one."""
    single = scratch / f"page-{page}.pdf"
    subprocess.run(["pdfseparate", "-f", str(page), "-l", str(page), DOCUMENT, single], check=True, capture_output=True)
    with editing(COMMAND, single, scratch) as short:
        state = short.state()
        position = name_that_counts(short, state)
        if position is None:
            return None
        in_long, in_short = names_in(pieces)[position], names_in(state)[position]
        assert in_long[2] == in_short[2], "both have the same ink"
        times, codes = [], set()
        for turn in range(ROUNDS + 1):
            seconds, reply = rename(long, in_long, turn)
            codes.add(str(reply["check"]["pending"]["code"]))
            times.append((seconds, rename(short, in_short, turn)[0]))
    assert len(codes) == 2, "each reply has the new code"
    return statistics.median(own for own, _ in times), statistics.median(own for _, own in times)


def seconds_to_catch_up(editor: Editor) -> float:
    start = time.perf_counter()
    while "faults" not in editor.send("catch-up").get("check", {}):
        time.sleep(0.02)
    return time.perf_counter() - start


def main() -> int:
    ratios = []
    with tempfile.TemporaryDirectory() as folder, editing(COMMAND, DOCUMENT, Path(folder)) as long:
        networks = long.state()["check"]["networks"]
        drawn = sorted({network["page"] for network in networks} - {None, 1})
        spread = drawn[:: max(len(drawn) // PAGES_TRIED, 1)][:PAGES_TRIED]
        for page in [int(own) for own in sys.argv[3:]] or spread:
            times = compare(long, page, long.send("show-pages", ids=[page]), Path(folder))
            if times is None:
                print(f"page {page}: alone it gives no code that a name changes")
                continue
            ratios.append(times[0] / times[1])
            print(f"page {page}: {1000 * times[0]:.1f} ms, and {1000 * times[1]:.1f} ms alone: {ratios[-1]:.2f}")
        if not ratios:
            return 1
        print(f"the whole document follows in {seconds_to_catch_up(long):.1f} s, in the background")
    print(f"an edit costs {statistics.median(ratios):.2f} times as much in the median, and {max(ratios):.2f} at worst")
    return 0 if max(ratios) <= MOST else 1


if __name__ == "__main__":
    sys.exit(main())
