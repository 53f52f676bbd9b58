"""What the start-up hook costs any Python program, and how long ``oq-japan --help`` takes."""

import re
import statistics
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.timing import best_times


def main() -> None:
    with tempfile.TemporaryDirectory() as elsewhere:
        python = partial(subprocess.run, cwd=elsewhere, capture_output=True, text=True, check=True)
        reports = [python([sys.executable, "-X", "importtime", "-c", "pass"]) for _ in range(21)]
        costs = [re.findall(r"(\d+) \| +oq_japan_gmpe._loader", one.stderr)[0] for one in reports]
        print(f"start-up hook: {statistics.median(map(int, costs)) / 1e3:.2f} ms (target: under 2)")
        show_help = partial(python, [sys.executable, "-m", "oq_japan_gmpe", "--help"])
        print(f"--help: {best_times({'': show_help}, rounds=5)['']:.3f} s (target: under 0.5)")
