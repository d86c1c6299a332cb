"""Run as a script: make one change to many copies of an index, killing each writer a step later.

Copy ``N.csx`` is left as the writer that was killed at step N left it. The last was not killed.
"""

import os
import shutil
import signal
import sys
from itertools import count
from pathlib import Path

from chemsearch import Library
from chemsearch.index import pieces
from chemsearch.ingest import batches

STEPS = {"mkdir", "open", "flock", "write", "fsync", "replace", "unlink"}
WRITES_PER_STEP = 40


def change(action, index, source):
    if action == "add":
        Library.open(index).add(source, jobs=1)
    elif action == "update":
        Library.open(index).add(source, "acme", replace=True, jobs=1)
    elif action == "remove":
        Library.open(index).remove([f"old{number}" for number in (1, *range(40, 50))])
    else:
        Library.build(source, index, jobs=1)


def die_at(fatal_step):
    steps, writes = count(), count()

    def watch(frame, event, function):
        if event != "c_call" or function.__name__ not in STEPS:
            return
        if function.__name__ == "write" and next(writes) % WRITES_PER_STEP:
            return
        if next(steps) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


def main(action, original, source, folder):
    def copy(name):
        if action != "create":
            shutil.copytree(original, Path(folder, name))
        return Path(folder, name)

    pieces.MOST_ROWS, batches.BATCH_ROWS = 40, 10
    change(action, copy("warm-up"), source)
    for step in count():
        index = copy(f"{step}.csx")
        if not (child := os.fork()):
            die_at(step)
            change(action, index, source)
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != -signal.SIGKILL:
            return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
