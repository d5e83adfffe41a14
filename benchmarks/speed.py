"""`make bench`: compute, latency and footprint, on simulated EEG. Leave the machine idle."""

import argparse

from benchmarks import compute, footprint, latency
from benchmarks.common import describe_machine

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("compute", "latency", "worst", "footprint"))
    parser.add_argument("--seconds", type=int, default=13, help="the length of a live run")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--first", type=int, default=60, help="seconds watched from the start")
    args = parser.parse_args()
    print(describe_machine())
    if args.only in (None, "compute"):
        compute.report(args.repeats)
    if args.only in (None, "latency"):
        latency.report(args.seconds, args.repeats)
    if args.only in (None, "worst"):
        latency.report_worst(args.first)
    if args.only in (None, "footprint"):
        footprint.report(args.seconds, args.repeats)
