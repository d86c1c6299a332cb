"""The manual's pages, and running their examples as a reader would."""

import ast
import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]

_NEXT = "\x1e"  # parts the outputs of a block's commands


def blocks_in(page, *languages):
    """Return the language and the text of each such fenced block."""
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [(language, text) for language, text in found if language in languages]


def tables_in(page):
    """Yield each row as its heading, and a dict of its cells by column."""
    for section in re.split(r"^#+ ", page.read_text("utf-8"), flags=re.M)[1:]:
        for table in re.findall(r"(?:^\|.*\n)+", section, re.M):
            header, _, *rows = map(_cells, table.splitlines())
            for row in rows:
                yield section.partition("\n")[0], dict(zip(header, row, strict=True))


def _cells(line):
    return [cell.strip().replace("\\|", "|") for cell in re.split(r"(?<!\\)\|", line)[1:-1]]


def commands_in(block):
    """Return each command of a console block, with the output that is shown for it."""
    return [part.partition("\n")[::2] for part in re.split(r"^\$ ", block, flags=re.M)[1:]]


def run_in_terminal(commands):
    """Return what each command puts on the screen. All must succeed."""
    program = f'chemsearch() {{ {shlex.quote(sys.executable)} -m chemsearch "$@"; }}'
    script = "\n".join(["set -eo pipefail", program, f"\nprintf {_NEXT}\n".join(commands)])
    env = os.environ | {"TQDM_DISABLE": "1"}  # on a busy machine, bars would come and go
    env.pop("CHEMSEARCH_READER", None)
    screen, terminal = os.openpty()
    with open(screen, "rb", 0) as shown:
        with open(terminal, "wb") as end:
            shell = subprocess.Popen(
                ["bash", "-c", script], stdin=subprocess.DEVNULL, stdout=end, stderr=end, env=env
            )
        data = b""
        with suppress(OSError):  # which is how Linux ends a terminal's output
            while more := shown.read(65536):
                data += more
    # The first command after a change to a kernel says so.
    text = re.sub(r"Compiling for this machine.*\n", "", data.decode().replace("\r\n", "\n"))
    assert shell.wait() == 0, text
    return text.split(_NEXT)


def run_python(block, names):
    """Run each statement. For one that prints, yield its text, the comment after it, the output."""
    lines = block.splitlines()
    for statement in ast.parse(block).body:
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(ast.Module([statement], []), "example", "exec"), names)
        if printed.getvalue():
            rest = lines[statement.end_lineno - 1].encode()[statement.end_col_offset :].decode()
            after = "\n".join([rest, *lines[statement.end_lineno :], ""])
            comment = re.match(r" *#.*\n|\n(?:#.*\n)*", after)[0]
            shown = re.sub(r"^ *#", "", comment, flags=re.M)
            yield ast.get_source_segment(block, statement), shown, printed.getvalue()


def lines_of(text):
    """Tabs and padding do not count."""
    return [" ".join(line.split()) for line in text.strip().splitlines()]


def is_as_shown(printed, shown):
    """A line of three dots stands for any lines."""
    parts = [r"(.*\n)*" if line == "..." else re.escape(line + "\n") for line in lines_of(shown)]
    return bool(re.fullmatch("".join(parts), "".join(line + "\n" for line in lines_of(printed))))
