//! Right results are accepted and wrong ones rejected, in every scheme and arithmetic.

use std::os::unix::fs::PermissionsExt;

use matproof::field::Fr;
use matproof::{linalg::Dense, protocol::delegated};
use serde_json::json;

use crate::scratch::{KEYGEN, PROVE, Scratch, VERIFY};

/// `r − 16`, which is congruent to the second entry of the product.
fn congruent() -> String {
    (-Fr::from(16)).to_string()
}

#[test]
fn only_the_product_is_accepted() {
    let dir = Scratch::proved();
    assert_eq!(dir.text("x.result.txt"), "7\n-16\n");
    assert!(dir.ok(VERIFY).out.starts_with("Accepted: "));
    for (wrong, reason) in [
        ("7\n-15\n", "fails the check"),
        ("-16\n7\n", "fails the check"),
        (&format!("7\n{}\n", congruent()), "row 2, column 1"),
        ("7\n-16.000000000000000000000001\n", "decimals"),
        ("7\n", "calls for 2"),
        ("7\n-16\n0\n", "calls for 2"),
        ("7\t7\n-16\t-16\n", "2 result columns"),
    ] {
        dir.write("x.result.txt", wrong);
        dir.rejects(VERIFY, reason);
    }
}

#[test]
fn every_scheme_serves_every_arithmetic_on_every_curve() {
    let modular = format!("7\t1\n{}\t23\n", congruent());
    let curves = ["bn256", "bls12-381"];
    for curve in &curves[..1 + usize::from(cfg!(feature = "bls12-381"))] {
        for (scheme, secret, has_proof, answer) in [
            ("delegated", None, true, None),
            ("trustee", Some("trustee"), true, Some("")),
            ("freivalds", Some("verifier"), false, None),
            (
                "fiat-shamir",
                Some("trustee"),
                false,
                Some("--matrix a.csv"),
            ),
            (
                "fiat-shamir",
                Some("trustee"),
                false,
                Some("--matrix a.prover.key"),
            ),
        ] {
            let modes = [
                ("", "7\t1\n-16\t23\n"),
                ("--modulus 5", "2\t1\n4\t3\n"),
                ("--modular", &modular),
            ];
            // Each curve has its own r.
            for (mode, product) in &modes[..2 + usize::from(*curve == "bn256")] {
                let dir = Scratch::new();
                dir.write("x.txt", "1 1\n0 3\n2 -2\n");
                dir.ok(&format!(
                    "umask 022; {KEYGEN} --scheme {scheme} --curve {curve} {mode} && {PROVE}"
                ));
                assert_eq!(dir.text("x.result.txt"), *product, "{scheme} {mode}");

                let has_proof = has_proof || mode.contains("modulus");
                assert_eq!(dir.path("x.proof").exists(), has_proof);
                let files = format!(
                    "x.txt x.result.txt {}",
                    if has_proof { "x.proof" } else { "" }
                );
                let verify = match answer {
                    Some(matrix) => format!(
                        "matproof answer a.trustee.key {files} {matrix} >&2 && \
                         matproof verify a.verifier.key {files} x.answer"
                    ),
                    None => format!("matproof verify a.verifier.key {files}"),
                };
                dir.ok(&verify);
                dir.write("x.result.txt", product.replace("\t1\n", "\t2\n"));
                dir.rejects(&verify, "fails the check");

                for (name, _) in dir.files().iter().filter(|file| file.0.ends_with(".key")) {
                    let is_secret = secret.is_some_and(|role| name.contains(role));
                    let mode = dir.path(name).metadata().unwrap().permissions().mode();
                    assert_eq!(
                        mode & 0o777,
                        if is_secret { 0o600 } else { 0o644 },
                        "{name}"
                    );
                }
                dir.ok("for file in a.* x.*; do matproof inspect --modular $file || exit; done");
            }
        }
    }
}

#[test]
fn an_answer_serves_only_its_vectors_and_its_matrix() {
    let dir = Scratch::new();
    dir.ok(&format!("{KEYGEN} --scheme fiat-shamir && {PROVE}"));
    let answer = "matproof answer a.trustee.key x.txt x.result.txt";
    dir.write("b.csv", "1,2,3\n-4,5,6\n");
    dir.refuses(answer, &["--matrix"]);
    dir.refuses(
        &format!("{answer} --matrix b.csv"),
        &["b.csv", "not the one"],
    );
    dir.ok(&format!(
        "{answer} --matrix a.csv && echo 1 1 1 > x.txt && {PROVE}"
    ));
    let verify = "matproof verify a.verifier.key x.txt x.result.txt";
    dir.rejects(
        &format!("{verify} x.answer"),
        "not signed for these vectors",
    );
    dir.refuses(verify, &["answer is missing"]);
}

#[test]
fn decimals_are_exact_unless_rounded() {
    let dir = Scratch::new();
    dir.write("a.csv", "0.1,1e-80,0.25\n");
    dir.refuses(KEYGEN, &["a.csv", "bits", "--round"]);
    let keys = dir.json(0, &format!("{KEYGEN} --round 1"));
    assert_eq!(
        (&keys["arithmetic"], &keys["places"]),
        (&json!("rounded"), &json!(1))
    );
    dir.ok(&format!("echo 0.3 5 1 > x.txt && {PROVE} && {VERIFY}"));
    assert_eq!(dir.text("x.result.txt"), "0.23\n");
}

#[test]
fn the_largest_x_is_the_limit() {
    let dir = Scratch::proved();
    let key = dir.json(0, "matproof inspect a.verifier.key");
    let largest = key["largest_x"].as_str().unwrap();
    dir.ok(&format!(
        "echo {largest} 0 0 > x.txt && {PROVE} && {VERIFY}"
    ));
    let larger = &largest.parse::<matproof::exact::Number>().unwrap() + &1.into();
    dir.write("x.txt", format!("{larger} 0 0"));
    dir.refuses(PROVE, &["x.txt", "bits"]);
}

#[test]
fn results_take_the_format_of_their_extension_or_option() {
    let dir = Scratch::proved();
    for (options, name, start) in [
        ("--result y.MTX", "y.MTX", &b"%%MatrixMarket"[..]),
        ("--result y.npy", "y.npy", b"\x93NUMPY"),
        ("--format npy", "x.result.npy", b"\x93NUMPY"),
        ("--result z.npy --format txt", "z.npy", b"7\n"),
    ] {
        dir.ok(&format!(
            "{PROVE} {options} && matproof verify a.verifier.key x.txt {name} x.proof"
        ));
        assert!(dir.bytes(name).starts_with(start), "{options}");
    }
    dir.write("x.txt", "0.1 0 0");
    dir.refuses(&format!("{PROVE} --result y.npy"), &["y.npy", "write text"]);
}

#[test]
fn options_for_x_do_not_change_how_the_result_is_read() {
    let dir = Scratch::proved();
    dir.write("x.txt", "2024\n1,125\n0\n0\n");
    let options = "--decimal comma --header yes";
    dir.ok(&format!("{PROVE} {options} && {VERIFY} {options}"));
    assert_eq!(dir.text("x.result.txt"), "1.125\n-4.5\n");
}

#[test]
fn a_given_result_gets_the_same_proof() {
    let dir = Scratch::proved();
    dir.ok(&format!(
        "echo 7,-16 > y && {PROVE} --given y --proof y.proof --delimiter comma"
    ));
    assert_eq!(dir.bytes("y.proof"), dir.bytes("x.proof"));
    dir.ok(&format!(
        "echo 7 16 > x.result.txt && {PROVE} --given x.result.txt"
    ));
    dir.rejects(VERIFY, "fails the check");
}

#[test]
fn any_file_can_come_through_a_pipe() {
    let dir = Scratch::new();
    dir.ok("gzip < a.csv | matproof keygen - --prover-key - | cat > p");
    let printed = dir.ok("cat p | matproof prove - <(cat x.txt) --result -");
    assert_eq!(printed.out, "7\n-16\n");
    assert!(printed.err.starts_with("Proved"));
    dir.ok("cat matrix.verifier.key | matproof verify - x.txt <(echo 7 -16) <(cat x.proof)");
    dir.ok("gzip a.csv && matproof keygen a.csv.gz && test -f a.prover.key");
    dir.refuses("matproof prove - - < p", &["only one input"]);
}

#[test]
fn the_id_names_the_key() {
    let dir = Scratch::new();
    let id = dir.json(0, KEYGEN)["key_id"].as_str().unwrap().to_owned();
    assert!(
        dir.ok(&format!("{PROVE} > /dev/null && {VERIFY}"))
            .out
            .contains(&id)
    );
    let verdict = dir.json(0, &format!("{VERIFY} --key-id {}", id.to_uppercase()));
    assert_eq!(
        (&verdict["accepted"], &verdict["key_id"]),
        (&json!(true), &json!(id))
    );
    dir.refuses(&format!("{VERIFY} --key-id {}", &id[..16]), &["64"]);

    dir.ok(&format!("{KEYGEN} --force"));
    dir.rejects(VERIFY, &format!("another key, {id}"));
    assert_eq!(dir.json(1, VERIFY)["accepted"], false);
    dir.ok(PROVE);
    dir.rejects(&format!("{VERIFY} --key-id {id}"), "not the key with id");
}

#[test]
fn shapes_are_presets_or_numbers() {
    let dir = Scratch::new();
    for shape in ["balanced", "prover", "verifier", "paper", "2,1,1,3,2,2"] {
        dir.ok(&format!(
            "{KEYGEN} -f --shape {shape} && {PROVE} && {VERIFY} --threads 1"
        ));
    }
    assert_eq!(
        dir.json(0, "matproof inspect x.proof")["shape"],
        json!([2, 1, 1, 3, 2, 2])
    );
    dir.refuses(
        &format!("{KEYGEN} -f --shape 1,1,1,1,1,1"),
        &["--shape", "cannot cut"],
    );
    dir.refuses(&format!("{KEYGEN} -f --shape 1,2"), &["six numbers"]);
}

#[test]
fn a_key_of_the_library_is_modular_and_needs_no_matrix() {
    let (dir, a) = (
        Scratch::new(),
        Dense::from_rows(&[[1, 2, 3], [-4, 5, -6]]).unwrap(),
    );
    let (pk, vk) = delegated::keygen(&a, &mut rand::rng()).unwrap();
    dir.write("a.prover.key", pk.to_bytes());
    dir.write("a.verifier.key", vk.to_bytes());
    dir.refuses(PROVE, &["no matrix", "--given"]);
    dir.write("x.result.txt", format!("7\n{}\n", congruent()));
    dir.ok(&format!(
        "{PROVE} --given x.result.txt && matproof inspect a.prover.key"
    ));
    assert_eq!(dir.json(0, VERIFY)["arithmetic"], "modular");
}

#[test]
fn inspect_and_demo_describe_a_matrix() {
    let dir = Scratch::new();
    dir.write("a.csv", "left,right\n0.5,100\n");
    let matrix = dir.json(0, "matproof inspect a.csv");
    let fields = ["kind", "rows", "cols", "scale", "entry_type"].map(|name| &matrix[name]);
    assert_eq!(json!(fields), json!(["matrix", 1, 2, "2^-1", "u8"]));
    assert!(matrix["notes"][0].as_str().unwrap().contains("left,right"));
    for demo in ["matproof demo a.csv", "matproof demo --size 30"] {
        let out = dir.ok(demo).out;
        assert!(out.contains("accepted") && out.contains("rejected") && !out.contains('\x1b'));
    }
}

#[test]
fn params_accepts_only_the_papers_curve() {
    let dir = Scratch::empty();
    dir.ok("matproof params | matproof params -");
    dir.rejects(
        "matproof params | sed 's/^b 6/b 7/' | matproof params -",
        "`b` is 7",
    );
    dir.refuses(
        "printf '\\0\\1' | matproof params -",
        &["not a PBC parameter file"],
    );
}
