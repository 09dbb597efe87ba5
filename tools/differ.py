#!/usr/bin/env python3
"""Compare phaseloop with real Node on generated programs.

run      both must print the same, and exit with the same code
explore  whatever Node prints for a racy program must be among the orders that phaseloop lists
hunt     each order that explore lists for a racy program must come up on Node, under hunt
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from generate import generate

Outcome = tuple[int, str]
TIMEOUT_SECONDS = 60
MAX_OUTPUT = 1 << 20
# See "In order" in docs/javascript.md.
NODE_FAULT = "_idleNext"
NO_V8_TASKS = ["--single-threaded", "--no-minor-gc-task", "--no-incremental-marking-task"]
NODE_RUNS_OF_A_RACE = 6
# Most programs need only a short search.
HUNT_RUNS = [40, 400]


def outcome(*command: str | Path) -> Outcome:
    limited = ["timeout", str(TIMEOUT_SECONDS), *command]
    with subprocess.Popen(limited, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        stdout = process.stdout.read(MAX_OUTPUT)
        if len(stdout) == MAX_OUTPUT:
            process.terminate()
        return process.wait(), stdout


def on_node(script: Path, node: Sequence[str | Path]) -> Outcome:
    """Node's outcome, which is kept beside the script for the next time."""
    record = script.with_suffix(".node.json")
    if not record.exists():
        record.write_text(json.dumps(outcome(*node, script)))
    code, stdout = json.loads(record.read_text())
    return code, stdout


def node_of(args: argparse.Namespace) -> list[str | Path]:
    return [args.node, *NO_V8_TASKS] if args.host == "node" else [args.node]


def run(script: Path, args: argparse.Namespace) -> str | None:
    expected, got = on_node(script, node_of(args)), outcome(args.phaseloop, "run", "--host", args.host, script)
    if NODE_FAULT in expected[1]:
        print(f"{script.name}: not compared, because of a fault in Node's own list of immediates")
        return None
    # Node 10 reads the clock so often that a program now and then races, in spite of its waits.
    for _ in range(NODE_RUNS_OF_A_RACE if args.host == "node10" else 0):
        if got != expected:
            expected, got = outcome(args.node, script), outcome(args.phaseloop, "run", "--host", args.host, script)
    return None if got == expected else f"Node gave {expected}, phaseloop {got}"


def explore(script: Path, args: argparse.Namespace) -> str | None:
    seen = {outcome(*node_of(args), script) for _ in range(NODE_RUNS_OF_A_RACE)}
    # A busy machine can hold Node up for longer, and more often, than the default bounds allow.
    for bounds in [], ["--jitter", "40", "--delays", "3"], ["--jitter", "200", "--delays", "5"]:
        report = json.loads(outcome(args.phaseloop, "explore", "--host", args.host, "--json", *bounds, script)[1])
        seen -= {(found["exit"], found["stdout"]) for found in report["outcomes"]}
        if not seen:
            return None
        print(f"{script.name}: Node printed an order outside {report['bounds']}")
    return f"Node gave {seen.pop()}, which is not listed"


def orders(*search: str | Path) -> set[Outcome]:
    report = json.loads(subprocess.run(search, stdout=subprocess.PIPE, check=False).stdout)
    return {(found["exit"], found["stdout"]) for found in report["outcomes"]}


def hunt(script: Path, args: argparse.Namespace) -> str | None:
    missing = orders(args.phaseloop, "explore", "--json", script)
    for max_runs in HUNT_RUNS:
        bounds = ["--jitter", "5", "--max-runs", str(max_runs), "--timeout", "1200"]
        missing -= orders(args.phaseloop, "hunt", "--json", "--compare=stdout", "--all", *bounds, args.node, script)
        if not missing:
            return None
        print(f"{script.name}: {len(missing)} orders did not come up in {max_runs} runs", flush=True)
    return f"Node never gave {missing.pop()}"


def main() -> int:
    checks = {"run": run, "explore": explore, "hunt": hunt}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("check", choices=checks)
    parser.add_argument("node", type=Path)
    parser.add_argument("phaseloop", type=Path)
    parser.add_argument("--host", choices=["node", "node10"], default="node", help="whose rules NODE follows")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep programs and Node's outcomes")
    args = parser.parse_args()

    failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        for seed in range(args.first, args.first + args.count):
            program = generate(seed, racy=args.check != "run", for_node10=args.host == "node10")
            script = folder / program.name
            if not script.exists() or script.read_text() != program.source:
                script.write_text(program.source)
                script.with_suffix(".node.json").unlink(missing_ok=True)
            if problem := checks[args.check](script, args):
                failed += 1
                print(f"FAIL {program.name}: {problem}", flush=True)
    print(f"{args.count - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
