"""Times solves from Python against the Rust library, and ``value`` on a million points.

Run it through ``scripts/bench-python``, which builds both sides with the same profile.
"""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

import hjbkit

EXAMPLES = Path(__file__).parents[1] / "examples"
CASES = {"reinsurance": 500.0, "dividends": 1.0, "merton": 1.0, "american-put": 40.0}
ROUNDS = 31


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(program: str, name: str, point: float) -> None:
    """The two sides take turns, so that both meet the same load on the machine."""
    path = EXAMPLES / f"{name}.toml"
    solve = partial(hjbkit.load(path).solve, at=point)
    rust, python = [], []
    command = [program, str(path), repr(point)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdin and child.stdout
        for _ in range(ROUNDS):
            print(file=child.stdin, flush=True)
            taken, value = map(float, child.stdout.readline().split())
            rust.append(taken)
            python.append(seconds(solve))
    if value != solve().value(point):
        sys.exit(f"{name}: the two sides disagree")
    ratio = median(python) / median(rust)
    print(f"| {name} | {1e3 * median(rust):.2f} | {1e3 * median(python):.2f} | {ratio:.2f} |")


def main() -> None:
    print("| Problem | Rust, ms | Python, ms | Ratio |\n|---|---|---|---|")
    for name, point in CASES.items():
        compare(sys.argv[1], name, point)
    solution = hjbkit.load(EXAMPLES / "reinsurance.toml").solve()
    points = np.linspace(0, CASES["reinsurance"], 1_000_000)
    whole = median(seconds(partial(solution.value, points)) for _ in range(5))
    looped = 1000 * seconds(lambda: [solution.value(point) for point in points[::1000]])
    print(f"\nvalue at a million points: {1e3 * whole:.0f} ms, {looped / whole:.0f} times as fast as a loop")


if __name__ == "__main__":
    main()
