#!/usr/bin/env bash
# Proves a product on two ranks of this machine, and checks it with the ordinary command.
#
#   examples/mpi/run.sh PATH_TO_MATPROOF
set -euo pipefail

fail() {
    echo "run.sh: $*" >&2
    exit 1
}

[[ $# = 1 && -x $1 ]] || fail "give the path of the matproof binary"
matproof=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
target=$(realpath -m "${CARGO_TARGET_DIR:-$here/target}")
cargo build --locked --manifest-path "$here/Cargo.toml" --target-dir "$target"
example=$target/debug/matproof-mpi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Messages go through shared memory, and Open MPI's own control traffic stays on loopback.
launch() {
    PMIX_MCA_ptl_tcp_if_include=lo timeout 120 mpirun --allow-run-as-root \
        --host localhost:2 --oversubscribe --bind-to none --mca plm isolated \
        --mca pml ob1 --mca btl self,vader --mca btl_vader_single_copy_mechanism none \
        --mca osc sm --mca oob_tcp_if_include lo "$@" </dev/null
}

# expect STATUS COMMAND…
expect() {
    local status=0
    "${@:2}" >log 2>&1 || status=$?
    [[ $status = "$1" ]] || fail "status $status, not $1, from ${*:2}: $(cat log)"
}

# A 5 × 3 matrix of half floats. Rank 0 has the largest row sum, and rank 1 the finest scale.
{
    printf '\x93NUMPY\x01\x00\x76\x00%-117s\n' \
        "{'descr': '>f2', 'fortran_order': False, 'shape': (5, 3), }"
    printf '\x56\x40\x40\x00\xc2\x00' # 100     2     -3
    printf '\x3c\x00\x00\x00\x44\x00' #   1     0      4
    printf '\x38\x00\xbe\x00\x3c\x00' #   0.5  -1.5    1
    printf '\x34\x00\x44\x00\x40\x00' #   0.25  4      2
    printf '\x00\x00\x00\x00\xc2\x00' #   0     0     -3
} >a.npy
printf '%s\n' 2 0.1 -7 >x.txt

launch -n 2 "$example" keygen a.npy a.pk a.vk
launch -n 2 "$example" prove a.npy a.pk x.txt y.txt y.proof
printf '%s\n' 221.2 -26 -6.15 -13.1 21 | diff - y.txt
"$matproof" verify a.vk x.txt y.txt y.proof

sed 's/^-26$/-25/' y.txt >changed.txt
expect 1 "$matproof" verify a.vk x.txt changed.txt y.proof
echo "a changed result is rejected"

# The last row is cut short, which only rank 1 sees. Then x is missing, which only rank 0 sees.
head -c -2 a.npy >short.npy
expect 2 launch -n 2 "$example" keygen short.npy b.pk b.vk
grep -q '^rank 1: short.npy' log || fail "rank 1 did not report its file: $(cat log)"
expect 2 launch -n 2 "$example" prove a.npy a.pk missing.txt z.txt z.proof
grep -q '^rank 0: missing.txt' log || fail "rank 0 did not report its file: $(cat log)"
echo "a failing rank ends the job"
