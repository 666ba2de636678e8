import argparse
import subprocess
import sys

from .cases import CASES, ONLY_BY_NAME, warm_up
from .measure import MISSED

parser = argparse.ArgumentParser(
    prog="python -m benchmarks",
    description="Print each figure beside its goal; exit 1 if one is missed. Times are warm.",
)
parser.add_argument(
    "names", nargs="*", help=f"any of {', '.join(CASES)} (default: all but {ONLY_BY_NAME[0]})"
)
names = parser.parse_args().names or [name for name in CASES if name not in ONLY_BY_NAME]
if unknown := set(names) - set(CASES):
    parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
if len(names) > 1:
    sys.exit(
        max(abs(subprocess.call([sys.executable, "-m", "benchmarks", name])) for name in names)
    )
print(f"{names[0]}: {CASES[names[0]].__doc__}", flush=True)
warm_up()
CASES[names[0]]()
sys.exit(bool(MISSED))
