"""``python -m benchmarks [NAME ...]``: every speed figure in the docs."""

import os
import sys
import warnings
from importlib import import_module

NAMES = (
    "models",
    "job",
    "collapsing",
    "records",
    "commands",
    "national_flatfile",
    "calibration",
    "shakemap",
    "hazard",
    "design",
    "hazard_sites",
    "hazard_maps",
    "edition",
    "official",
    "loader",
)


def main() -> None:
    names = sys.argv[1:] or NAMES
    if unknown := set(names) - set(NAMES):
        sys.exit(f"no benchmark {', '.join(unknown)}: choose from {', '.join(NAMES)}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before numpy loads, as in the engine's workers
    warnings.simplefilter("ignore")
    for name in names:
        module = import_module(f"benchmarks.{name}")
        print(f"\n{name}: {module.__doc__}")
        module.main()


if __name__ == "__main__":
    main()
