#!/bin/bash
# Usage: fuzz/run.sh [SECONDS] [TARGET…]
#
# Seeds each target (by default all) and runs it for SECONDS (300) under a 1 GB memory cap. An input
# that takes ten seconds counts as a hang. Prints a line for each target, and fails on any finding.
# Findings and logs go to fuzz/artifacts/TARGET; `cargo fuzz run -s none TARGET FILE` replays one.
#
# Needs `cargo install cargo-fuzz`. No sanitizer is used, so stable Rust will do; debug assertions
# and overflow checks are on. MATPROOF_BACKEND=portable fuzzes the portable kernels.
set -euo pipefail
cd "$(dirname "$0")"

seconds=300
if [[ ${1-} =~ ^[1-9][0-9]*$ ]]; then
    seconds=$1
    shift
fi
(($#)) || set -- $(cargo fuzz list)

cargo fuzz build --sanitizer none --target-dir target >&2
binaries=target/$(rustc --print host-tuple)/release

status=0
for target; do
    [[ -x $binaries/$target ]] || { echo "there is no target $target" >&2; exit 2; }
    mkdir -p "corpus/$target" "artifacts/$target"
    log=artifacts/$target/log
    verdict=ok
    (
        ulimit -v 1000000
        MATPROOF_FUZZ_CORPUS=corpus/$target RAYON_NUM_THREADS=1 "$binaries/$target" \
            "corpus/$target" -artifact_prefix="artifacts/$target/" -max_total_time="$seconds" \
            -max_len=8192 -timeout=10 -rss_limit_mb=1000
    ) >"$log" 2>&1 || { verdict="FAILED: see fuzz/$log"; status=1; }
    # A line of progress reads `#RUNS EVENT cov: EDGES ft: FEATURES …`.
    awk -v target="$target" -v verdict="$verdict" '
        $3 == "cov:" { runs = substr($1, 2); edges = $4; features = $6 }
        END { printf "%-12s %9d runs %6d edges %6d features  %s\n", target, runs, edges, features, verdict }
    ' "$log"
done
exit $status
