"""Ways to measure one run of one program. Each gives a figure for which lower is better."""

from __future__ import annotations

import json
import os
import re
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

Command = Sequence[str | Path]
WRK_SECONDS = 2
REDIS_REQUESTS = 48_000


def usage(command: Command) -> tuple[float, int]:
    """CPU seconds and peak bytes of a whole process."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    # A hunt of one run is inconclusive, and exits with 4.
    if process.returncode not in (0, 4 if "hunt" in command else 0):
        raise RuntimeError(f"{command} exited with {process.returncode}")
    return used.ru_utime + used.ru_stime, used.ru_maxrss * 1024


def cpu_ms(command: Command) -> float:
    return usage(command)[0] * 1e3


def median_cpu_ms(command: Command) -> float:
    return median(cpu_ms(command) for _ in range(5))


def peak_bytes_each(command: Command) -> float:
    """Bytes per item: the growth in peak memory when the count, the command's last argument, is doubled."""
    count = int(str(command[-1]))
    return (usage([*command[:-1], str(2 * count)])[1] - usage(command)[1]) / count


def wall_ms_once(command: Command) -> float:
    began = time.perf_counter()
    code = subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode
    elapsed = time.perf_counter() - began
    # `explore` exits with 1 for a race.
    if code != ("explore" in command):
        raise RuntimeError(f"{command} exited with {code}")
    return elapsed * 1e3


def wall_ms(command: Command) -> float:
    """The median of many short runs."""
    return median(wall_ms_once(command) for _ in range(21))


def explored_runs(command: Command) -> float:
    """Those of the search, and those that look for its margin."""
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    return float(report["runs"] + (report["margin"] or {"runs": 0})["runs"])


def core_ms_per_explored_run(command: Command) -> float:
    """Wall time on all cores, because the CPU time of a search's helpers is not reported to us."""
    began = time.perf_counter()
    runs = explored_runs(command)
    return (time.perf_counter() - began) * len(os.sched_getaffinity(0)) / runs * 1e3


def seconds_to_complete(command: Command) -> float:
    """The wall time of a search, with that for its margin."""
    began = time.perf_counter()
    report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    if not report["complete"] or not (report["margin"] or report)["complete"]:
        raise RuntimeError(f"{command} did not complete")
    return time.perf_counter() - began


@contextmanager
def serving(command: Command) -> Iterator[tuple[int, str]]:
    """The server's process id, and its port or path."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            yield server.pid, server.stdout.readline().strip().rsplit(":", 1)[1]
        finally:
            server.kill()
            for argument in map(str, command):
                if argument.startswith("unix:"):
                    Path(argument.removeprefix("unix:")).unlink(missing_ok=True)


def cpu_seconds_of(pid: int) -> float:
    threads = Path(f"/proc/{pid}/task").iterdir()
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e9


def resident_bytes_of(pid: int) -> int:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def cpu_us_per_request(command: Command) -> float:
    with serving(command) as (pid, port):
        before = cpu_seconds_of(pid)
        wrk = ["wrk", "-t1", "-c64", f"-d{WRK_SECONDS}s", f"http://127.0.0.1:{port}/"]
        report = subprocess.run(wrk, capture_output=True, text=True, check=True).stdout
        return (cpu_seconds_of(pid) - before) / int(re.findall(r"(\d+) requests in", report)[0]) * 1e6


def cpu_us_per_round_trip(client: Command, command: Command) -> float:
    with serving(command) as (pid, place):
        before = cpu_seconds_of(pid)
        trips = int(subprocess.run([*client, place], capture_output=True, check=True, timeout=60).stdout)
        return (cpu_seconds_of(pid) - before) / trips * 1e6


def cost_of_redis_requests(command: Command, pipeline: int) -> tuple[float, float]:
    """The server's CPU microseconds and the wall microseconds for each. `{port}` in the command is a free one."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    place = ["-h", "127.0.0.1", "-p", port]
    load = ["redis-benchmark", *place, "-t", "set,get,incr", "-n", str(REDIS_REQUESTS), "-P", str(pipeline)]
    command = [str(word).format(port=port) for word in command]
    # The system's temporary folder may be in memory, where a sync costs nothing.
    with (
        TemporaryDirectory(dir=Path(__file__).parents[1] / "target") as folder,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server,
    ):
        try:
            while subprocess.run(["redis-cli", *place, "ping"], capture_output=True, check=False).stdout != b"PONG\n":
                if server.poll() is not None:
                    raise RuntimeError(f"{command} exited with {server.returncode}")
            cpu, began = cpu_seconds_of(server.pid), time.perf_counter()
            subprocess.run(load, capture_output=True, check=True, timeout=120)
            each = 1e6 / (3 * REDIS_REQUESTS)
            return (cpu_seconds_of(server.pid) - cpu) * each, (time.perf_counter() - began) * each
        finally:
            server.kill()


def seen_by_client(client: Command, command: Command) -> float:
    with serving(command) as (_, port):
        return float(subprocess.run([*client, port], capture_output=True, check=True, timeout=60).stdout)


def cost_of_idle_connections(client: Command, command: Command) -> tuple[float, float]:
    """Bytes, and CPU microseconds, for each."""
    with serving(command) as (pid, port):
        subprocess.run([*client[:-1], "10", port], input=b"", stdout=subprocess.DEVNULL, check=True)
        memory, cpu = resident_bytes_of(pid), cpu_seconds_of(pid)
        with subprocess.Popen([*client, port], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            assert holder.stdout
            count = int(holder.stdout.readline())
            return (resident_bytes_of(pid) - memory) / count, (cpu_seconds_of(pid) - cpu) / count * 1e6
