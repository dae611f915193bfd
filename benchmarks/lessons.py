"""The time and the peak memory of each lesson's Run All."""

import argparse
import threading
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import psutil

from benchmarks._measure import print_table, verdict
from tools.lessons import LESSONS
from tools.refresh_lessons import execute


def run_all(path: Path) -> tuple[float, float, float]:
    """Seconds, CPU seconds and the peak of resident MB, of a new kernel and all that it starts."""
    done, peak = threading.Event(), 0
    cpu: dict[int, float] = {}

    def watch() -> None:
        nonlocal peak
        while not done.wait(0.02):
            with suppress(psutil.NoSuchProcess):
                family = psutil.Process().children(recursive=True)
                peak = max(peak, sum(process.memory_info().rss for process in family))
                cpu.update({process.pid: sum(process.cpu_times()[:2]) for process in family})

    notebook, watcher = nbformat.read(path, as_version=4), threading.Thread(target=watch)
    start = time.perf_counter()
    watcher.start()
    try:
        execute(notebook, path.parent)
    finally:
        done.set()
        watcher.join()
    return time.perf_counter() - start, sum(cpu.values()), peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="every eighth lesson")
    parser.add_argument("numbers", nargs="*", metavar="NN", help="only these lessons, as 04 11")
    arguments = parser.parse_args()
    lessons = [path for path in LESSONS if path.name[:2] in arguments.numbers]
    if len(lessons) < len(set(arguments.numbers)):
        parser.error(f"lessons are numbered from 00 to {LESSONS[-1].name[:2]}")
    lessons = lessons or (LESSONS[1::8] if arguments.quick else LESSONS)
    measured = [run_all(path) for path in lessons]
    median = float(np.median([seconds for seconds, _, _ in measured]))
    rows = [
        [
            path.stem,
            *map("{:.1f}".format, (seconds, cpu, seconds / median)),
            round(megabytes),
            verdict(seconds <= 3 * median and megabytes < 700),
        ]
        for path, (seconds, cpu, megabytes) in zip(lessons, measured, strict=True)
    ]
    header = ["Lesson", "Seconds", "CPU, s", "Times the median (≤ 3)", "MB (< 700)", "Targets"]
    print_table(f"Run All, with a median of {median:.1f} s", header, rows)


if __name__ == "__main__":
    main()
