"""Times a peer on one core, and prints the line of JSON that `compare` reads."""

import json
import os
import time
from collections.abc import Callable, Iterable


def use_one_core() -> None:
    """Call this before JAX is imported."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1"
    os.environ["JAX_ENABLE_X64"] = "1"


def report(work: int, runs: int, run: Callable[[], Iterable[float]]) -> None:
    """The best of some runs, after one that compiles."""
    seconds = []
    for _ in range(1 + runs):
        start = time.perf_counter()
        answer = [float(value) for value in run()]
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"work": work, "seconds": min(seconds[1:]), "answer": answer}))
