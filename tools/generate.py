"""Seeded programs that nest everything Node can schedule.

A fixed program busy-waits after each timer it sets until that timer is overdue, so its order does
not depend on the clock. A racy program leaves the waits out.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass

PRELUDE = """\
const log = console.log;
const spin = (ms) => { const end = performance.now() + ms; while (performance.now() < end); };
const timers = [], immediates = [], rejected = [];
let refreshes = 0;
"""
NODE_10_IMPORTS = """\
const { performance } = require('perf_hooks'), { promisify } = require('util'), fs = require('fs');
const later = { setTimeout: promisify(setTimeout), setImmediate: promisify(setImmediate) };
const queueMicrotask = (callback) => Promise.resolve().then(callback);
"""
MAX_DEPTH = 4


@dataclass(frozen=True)
class Program:
    name: str
    source: str


def generate(seed: int, racy: bool = False, for_node10: bool = False) -> Program:
    writer = Writer(random.Random(seed), racy, for_node10)
    suffix = "mjs" if writer.is_module else "js"
    return Program(f"{'racy' if racy else 'fixed'}-{seed}.{suffix}", writer.program())


class Writer:
    def __init__(self, rng: random.Random, racy: bool, for_node10: bool) -> None:
        self.rng = rng
        self.racy = racy
        # Node 10 lacks some functions, and its `await` takes more turns than the engine's.
        self.is_modern = not for_node10
        self.is_module = rng.random() < 0.4 and self.is_modern
        self.may_fail = rng.random() < (0.15 if racy else 0.6)
        self.budget = rng.randint(3, 6) if racy else rng.randint(6, 28)
        self.labels = 0
        self.depth = 0
        self.may_await = self.is_module

    def program(self) -> str:
        lines = [PRELUDE, self.imports(), *self.listeners()]
        while self.budget > 0:
            lines.append(self.statement())
        if self.may_fail and self.chance(0.1):
            lines.append(self.throw())
        return "\n".join(lines) + "\n"

    def imports(self) -> str:
        if not self.is_modern:
            return NODE_10_IMPORTS
        modules = {"later": "node:timers/promises"} | ({"fs": "node:fs"} if self.racy else {})
        form = "import {} from '{}';" if self.is_module else "const {} = require('{}');"
        return "\n".join(form.format(name, module) for name, module in modules.items())

    def listeners(self) -> list[str]:
        odds = {"exit": 0.3, "beforeExit": 0.2}
        if self.may_fail:
            odds |= {"uncaughtException": 0.85, "unhandledRejection": 0.6, "rejectionHandled": 0.5}
        lines = []
        for event in [event for event, chance in odds.items() if self.chance(chance)]:
            shown = "''" if event == "rejectionHandled" else "what instanceof Error ? what.message : what"
            origin = ", origin" if event == "uncaughtException" and self.is_modern else ""
            lines.append(f"process.on('{event}', (what{origin}) => log('{event}', {shown}{origin}));")
            if self.chance(0.4):
                lines.append(f"process.once('{event}', {self.callback()});")
        return lines

    def chance(self, odds: float) -> bool:
        return self.rng.random() < odds

    def label(self) -> str:
        self.labels += 1
        return f"'{self.labels}'"

    def throw(self) -> str:
        return f"throw new Error({self.label()});"

    def body(self, is_async: bool = False, ending: str = "") -> str:
        outer, self.may_await = self.may_await, is_async
        self.depth += 1
        lines = [f"log({self.label()});"]
        for _ in range(self.rng.randint(0, 3) if self.depth < MAX_DEPTH else 0):
            if self.budget > 0:
                lines.append(self.statement())
        lines.append(self.throw() if self.may_fail and self.chance(0.15) else ending)
        self.depth -= 1
        self.may_await = outer
        return "\n".join(lines)

    def callback(self, ending: str = "") -> str:
        is_async = self.chance(0.25) and self.is_modern
        return f"{'async ' if is_async else ''}() => {{\n{self.body(is_async, ending)}\n}}"

    def delay(self) -> int:
        return self.rng.choice([0, 0, 1, 1, 2, 3])

    def overdue(self, delay: int) -> str:
        return "" if self.racy else f"spin({max(delay, 1) + 1.1});"

    def statement(self) -> str:
        self.budget -= 1
        kinds: list[tuple[int, Callable[[], str]]] = [
            (5, lambda: f"process.nextTick({self.callback()});"),
            (3, lambda: f"queueMicrotask({self.callback()});"),
            (5, self.chain),
            (2, lambda: f"({self.callback()})();"),
            (12 if self.racy else 5, self.timeout),
            (1, self.interval),
            (10 if self.racy else 5, self.immediate),
            (2, self.clear_or_refresh),
            (1 * self.is_modern, self.generator),
            (6 * self.may_await, lambda: f"await {self.awaitable()};\nlog({self.label()});"),
            (2 * self.may_fail, lambda: f"rejected.push(Promise.reject(new Error({self.label()})));"),
            (2 * self.may_fail, lambda: f"if (rejected.length) rejected.shift().catch({self.callback()});"),
            (4 * self.racy, lambda: f"fs.stat('.', {self.callback()});"),
        ]
        if self.chance(0.004):
            return self.rng.choice(["process.exit(3);", "process.exitCode = 4;"])
        weights, writers = zip(*kinds, strict=True)
        return str(self.rng.choices(writers, weights)[0]())

    def timeout(self) -> str:
        delay, unref = self.delay(), ".unref()" if self.chance(0.1) else ""
        # Node 10 forgets an unreferenced timer that is refreshed once it has fired.
        keep = "timers.push" if self.is_modern or not unref else ""
        return f"{keep}(setTimeout({self.timer_callback(self.callback())}, {delay}){unref});{self.overdue(delay)}"

    def timer_callback(self, callback: str) -> str:
        """In Node 10, a list that gets a timer while it runs waits a further millisecond."""
        return callback if self.is_modern or self.racy else f"() => {{ process.nextTick(spin, 2.1); ({callback})(); }}"

    def interval(self) -> str:
        delay = self.delay()
        stop = f"{self.overdue(delay)}if (++runs === 2) clearInterval(interval);"
        callback = self.timer_callback(f"() => {{\n{stop}\n{self.body()}\n}}")
        timer = f"setInterval({callback}, {delay})"
        return f"{{ let runs = 0; const interval = {timer};{self.overdue(delay)} }}"

    def immediate(self) -> str:
        unref = ".unref()" if self.chance(0.1) else ""
        return f"immediates.push(setImmediate({self.callback()}){unref});"

    def clear_or_refresh(self) -> str:
        take = self.rng.choice(["pop", "shift"])
        return self.rng.choice(
            [
                f"clearTimeout(timers.{take}());",
                f"clearImmediate(immediates.{take}());",
                # A refreshed callback may set and refresh timers again, so the refreshes are limited.
                f"if (++refreshes < 4 && timers.length) timers.{take}().refresh();{self.overdue(3)}",
            ]
        )

    def awaitable(self) -> str:
        delay = self.delay()
        plain = [
            "null",
            "Promise.resolve()",
            "Promise.resolve().then().then()",
            "({ then: (settle) => settle() })",
            "(async () => Promise.resolve())()",
            "new Promise((settle) => settle(Promise.resolve()))",
            "new Promise((settle) => process.nextTick(settle))",
            "new Promise((settle) => setImmediate(settle))",
            "later.setImmediate()",
            f"new Promise((settle) => {{ setTimeout(settle, {delay});{self.overdue(delay)} }})",
            f"((sleep) => {{ {self.overdue(delay)}return sleep; }})(later.setTimeout({delay}))",
        ]
        if self.chance(0.2):
            combinator = self.rng.choice(["all", "race", "any", "allSettled"] if self.is_modern else ["all", "race"])
            return f"Promise.{combinator}([{self.awaitable()}, {self.awaitable()}])"
        return self.rng.choice(plain)

    def chain(self) -> str:
        rejects = self.may_fail and self.chance(0.2)
        text = f"Promise.reject(new Error({self.label()}))" if rejects else f"Promise.resolve({self.awaitable()})"
        for _ in range(self.rng.randint(1, 2 if self.racy else 3)):
            method = self.rng.choice(["then", "then", "then", "catch", "finally"])
            ending = f"return {self.awaitable()};" if self.chance(0.3) else ""
            text += f".{method}({self.callback(ending)})"
        return text + ";"

    def generator(self) -> str:
        source = self.rng.choice(
            [
                f"[{self.awaitable()}, 1]",
                f"(async function* () {{ yield {self.awaitable()}; log({self.label()}); return 1; }})()",
            ]
        )
        return f"(async () => {{ for await (const _ of {source}) log({self.label()}); log({self.label()}); }})();"
