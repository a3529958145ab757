#!/bin/sh
# make.sh MATPROOF FOLDER: how this folder was made, by a binary with the bls12-381 feature.
# Keys are random, so the files come out different each time: give a new folder.
set -eu
matproof=$1
inputs=$(dirname "$0")/inputs
mkdir "$2"

# sample NAME SCHEME MATRIX X [OPTION...]
sample() {
    at=$out/$curve/$1 scheme=$2 matrix=$inputs/$3 x=$inputs/$4
    shift 4
    case $scheme in trustee | fiat-shamir) set -- "$@" --trustee-key "$at.trustee.key" ;; esac
    "$matproof" keygen "$matrix" --curve "$curve" --scheme "$scheme" \
        --prover-key "$at.prover.key" --verifier-key "$at.verifier.key" "$@"
    case $scheme in fiat-shamir) set -- ;; *) set -- --proof "$at.proof" ;; esac
    "$matproof" prove "$at.prover.key" "$x" --result "$at.result.txt" "$@"
    set -- "$at.trustee.key" "$x" "$at.result.txt" --answer "$at.answer"
    case $scheme in
    trustee) "$matproof" answer "$@" ;;
    fiat-shamir) "$matproof" answer "$@" --matrix "$at.prover.key" ;;
    esac
}

out=$2
for curve in bn256 bls12-381; do
    mkdir "$out/$curve"
    sample delegated delegated wide.txt x5.txt --shape 2,2,3,2,2,3
    sample delegated-modulus delegated sparse-narrow.mtx x9.txt --modulus 257 --shape 1,4,2,5,3,3
    sample trustee trustee sparse-wide.mtx x9.txt --modular
    sample freivalds freivalds narrow.txt x3-integer.txt --modulus 251
    sample fiat-shamir fiat-shamir decimal.txt x3.txt --round 2
done

# For each type of integer entry, a prover key of the column (least value, greatest value).
mkdir "$out/entries"
while read -r type least greatest; do
    printf '%s\n' "$least" "$greatest" | "$matproof" keygen - --scheme freivalds \
        --prover-key "$out/entries/$type.prover.key" --verifier-key "$out/entries/$type.verifier.key"
    rm "$out/entries/$type.verifier.key"
done <<END
i8 -128 127
u8 0 255
i16 -32768 32767
u16 0 65535
i32 -2147483648 2147483647
u32 0 4294967295
i64 -9223372036854775808 9223372036854775807
u64 0 18446744073709551615
END
