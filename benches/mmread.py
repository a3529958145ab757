#!/usr/bin/env python3
"""Times our Matrix Market reader beside SciPy's mmread, on the same files and thread counts.

Needs `pip install scipy threadpoolctl`. Both readers return the entries in the file's order.
`encode` is our further step to sorted rows of scaled integers, which mmread has no part like.
"""
import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import scipy.io
import scipy.sparse
from threadpoolctl import threadpool_limits


def build() -> str:
    command = ["cargo", "bench", "--bench", "readers", "--no-run", "--message-format=json"]
    output = subprocess.check_output(command, cwd=Path(__file__).parent, text=True)
    artifacts = [json.loads(line) for line in output.splitlines()]
    return next(a["executable"] for a in artifacts if a.get("target", {}).get("name") == "readers")


def generate(path: Path, field: str, entries: int) -> None:
    rng, n = np.random.default_rng(1), entries // 16
    values = rng.integers(-(2**15), 2**15, entries) if field == "integer" else rng.normal(size=entries)
    matrix = scipy.sparse.coo_array((values, rng.integers(0, n, (2, entries))), shape=(n, n))
    scipy.io.mmwrite(path, matrix, symmetry="general")


def mmread_seconds(path: Path, threads: int) -> float:
    with threadpool_limits(limits=threads):
        start = time.perf_counter()
        matrix = scipy.io.mmread(path, spmatrix=False)
        seconds = time.perf_counter() - start
    del matrix
    return seconds


def compare(binary: str, path: Path, threads: int, runs: int) -> str:
    env = {**os.environ, "RAYON_NUM_THREADS": str(threads)}
    ours, theirs = [], []
    for _ in range(runs):
        ours.append(json.loads(subprocess.check_output([binary, "--once", path], env=env)))
        theirs.append(mmread_seconds(path, threads))
    read, encode, peak, overall = (
        median(run[key] or 0 for run in ours) for key in ("read_s", "encode_s", "read_kb", "all_kb")
    )
    return (
        f"read {read:.3f} s in {peak / 1000:.0f} MB, mmread {median(theirs):.3f} s, "
        f"speed over mmread {median(theirs) / read:.2f}; encode {encode:.3f} s, peak {overall / 1000:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", help="the built `readers` benchmark (default: build it)")
    parser.add_argument("--folder", type=Path, help="where to keep the files between runs")
    parser.add_argument("--entries", type=int, nargs="+", default=[10**6, 10**7])
    parser.add_argument("--fields", nargs="+", choices=["integer", "real"], default=["integer", "real"])
    parser.add_argument("--threads", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    binary = args.binary or build()
    with tempfile.TemporaryDirectory() as scratch:
        # SciPy tells threadpoolctl about its reader on first use.
        generate(Path(scratch) / "first.mtx", "integer", 16)
        for field in args.fields:
            for entries in args.entries:
                path = (args.folder or Path(scratch)) / f"{field}_{entries}.mtx"
                if not path.exists():
                    generate(path, field, entries)
                for threads in args.threads:
                    result = compare(binary, path, threads, args.runs)
                    print(f"{field}, {entries} entries, threads {threads}: {result}", flush=True)


if __name__ == "__main__":
    main()
