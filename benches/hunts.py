"""Measures `hunt` on a whole suite. Each figure is from one run of `npm test`, or one hunt of it."""

from __future__ import annotations

import os
import shutil
import subprocess
import time
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path

from measure import Command

ROOT = Path(__file__).resolve().parents[1]
RUNNERS = ROOT / "tests/hunt/runners/latest"
FOUND, INCONCLUSIVE = 1, 4


@dataclass
class Usage:
    exit_code: int
    cpu_seconds: float
    wall_seconds: float


@dataclass
class Project:
    """A folder in which `npm test` works. `flags` go to its test runner."""

    folder: Path
    phaseloop: Path
    node: Path
    flags: tuple[str, ...] = ()

    def run(self, start: Command) -> Usage:
        env = {**os.environ, "PATH": f"{self.node.parent}:{os.environ['PATH']}"}
        command, began = [*start, "npm", "test", "--", *self.flags], time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command, cwd=self.folder, env=env, stdout=quiet, stderr=quiet)
        _, status, used = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        return Usage(process.returncode, used.ru_utime + used.ru_stime, time.perf_counter() - began)

    def hunt(self, expected: set[int], *options: str) -> Usage:
        usage = self.run([self.phaseloop, "hunt", *options, "--"])
        if usage.exit_code not in expected:
            raise RuntimeError(f"hunt {' '.join(options)} exited with {usage.exit_code} in {self.folder}")
        return usage

    def plain(self) -> float:
        return self.run([]).cpu_seconds

    def first_finding(self) -> float:
        return self.hunt({FOUND}).cpu_seconds

    def whole_hunt(self) -> float:
        return self.hunt({0, FOUND}).cpu_seconds

    @cached_property
    def runs_to_search_all(self) -> int:
        return next(n for n in count(4) if self.hunt({0, INCONCLUSIVE}, f"--max-runs={n}").exit_code == 0)

    def every_test_once(self) -> float:
        return self.hunt({0}, f"--max-runs={self.runs_to_search_all}").cpu_seconds

    def one_changed_file(self) -> float:
        return self.hunt({0}, "--changed=HEAD").cpu_seconds

    def wall_over_cpu(self) -> float:
        usage = self.hunt({0})
        return usage.wall_seconds / usage.cpu_seconds


def make_suite(runner: str, folder: Path, *options: str) -> None:
    """Its files are committed, and then one of them is changed."""
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run([ROOT / "tools/make-suite", runner, folder, *options], check=True)
    (folder / "node_modules").symlink_to(RUNNERS / "node_modules")
    (folder / ".gitignore").write_text("node_modules\n.tap\n")
    git: Command = ["git", "-C", folder, "-c", "user.name=bench", "-c", "user.email=bench@localhost"]
    for arguments in ["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message=Suite"]:
        subprocess.run([*git, *arguments], check=True)
    with (folder / "test/part07.test.js").open("a") as file:
        file.write("// Changed.\n")
