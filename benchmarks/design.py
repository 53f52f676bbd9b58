"""What --design adds to the hazard of one site. Set JSHIS to the real source model."""

import tempfile

from benchmarks.hazard import TOKYO, command
from benchmarks.timing import measure
from oq_japan_gmpe.analysis.psha.design_models import added_imts


def main() -> None:
    cases = {
        "one model's spectrum": f"--model ZhaoEtAl2006Asc --imt {' '.join(added_imts([]))}",
        "the defaults": "",
    }
    with tempfile.TemporaryDirectory() as folder:
        hazard = command(folder)
        print(f"{'CPU seconds':22} plain  design   added, over plain")
        for label, flags in cases.items():
            plain, design = (
                measure(folder, f"{hazard} {TOKYO} {flags} {more}")[1] for more in ("", "--design")
            )
            print(f"{label:22} {plain:5.1f} {design:7.1f} {design / plain - 1:7.2f}", flush=True)
