"""Compile the kernels while the package is built, so that nobody waits for them at first use.

It takes Numba and no C compiler. If it fails, the package still works, and compiles as it goes.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILE = [sys.executable, "-c", "from chemsearch.cli import main; main(['compile'])"]


class KernelsHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        # An editable install changes, so its kernels go to the usual cache.
        env = dict(os.environ)
        if version != "editable":  # a wheel should not have its builder's settings for Numba
            env = {name: value for name, value in env.items() if not name.startswith("NUMBA_")}
            env["NUMBA_CACHE_DIR"] = self._scratch.name
        if subprocess.run(COMPILE, cwd=self.root, env=env, check=False).returncode:
            self.app.display_warning("The kernels were not compiled; they will be at first use.")
        for path in Path(self._scratch.name).glob("*/*"):
            build_data["force_include"][str(path)] = f"chemsearch/machine_code/{path.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
