//! Bad input gets exit status 2 and a message with the file, the cause and the remedy.

use crate::scratch::{KEYGEN, PROVE, Scratch, VERIFY};

#[test]
fn messages_name_the_file_and_the_cause() {
    let dir = Scratch::proved();
    dir.write("bad.csv", "1,2\n3,nan\n");
    dir.write("short", "1 2");
    for (arguments, words) in [
        ("keygen none.mtx", &["none.mtx", "no such file"][..]),
        ("keygen bad.csv", &["bad.csv", "line 2"]),
        ("keygen .", &["name a file"]),
        ("keygen x.proof", &["x.proof", "is a proof"]),
        ("keygen short --modular --round 2", &["cannot be used with"]),
        ("keygen short --modulus 1", &["--modulus"]),
        (
            "keygen short --trustee-key t",
            &["no use for --trustee-key"],
        ),
        (
            "keygen short --scheme trustee --shape paper",
            &["no use for --shape"],
        ),
        (
            "prove a.prover.key short",
            &["short", "2 entries", "calls for 3"],
        ),
        (
            "prove x.txt a.prover.key",
            &["x.txt", "order of the arguments"],
        ),
        (
            "prove a.verifier.key x.txt",
            &["is a verifier key", "a prover key belongs"],
        ),
        (
            "verify a.prover.key x.txt x.result.txt x.proof",
            &["a.prover.key", "is a prover key"],
        ),
        (
            "verify a.verifier.key short x.result.txt x.proof",
            &["short", "calls for 3"],
        ),
        (
            "verify a.verifier.key x.txt bad.csv x.proof",
            &["bad.csv", "line 2"],
        ),
        (
            "verify a.verifier.key x.txt x.proof x.result.txt",
            &["order of the arguments"],
        ),
        (
            "verify a.verifier.key x.txt x.result.txt",
            &["proof is missing"],
        ),
        (
            "verify a.verifier.key x.txt x.result.txt x.proof x.proof",
            &["second proof"],
        ),
        (
            "verify a.verifier.key x.txt x.result.txt a.prover.key",
            &["a proof belongs"],
        ),
        ("demo --threads 0", &["--threads"]),
        ("", &["Usage", "Examples"]),
    ] {
        dir.refuses(&format!("matproof {arguments}"), words);
    }
    let error = dir.json(2, "matproof keygen bad.csv");
    assert!(
        error["error"]
            .as_str()
            .unwrap()
            .starts_with("bad.csv: line 2")
    );
}

#[test]
#[cfg(not(feature = "bls12-381"))]
fn a_missing_curve_says_how_to_get_it() {
    Scratch::new().refuses(
        &format!("{KEYGEN} --curve bls12-381"),
        &["--features bls12-381"],
    );
}

#[test]
fn truncated_damaged_and_newer_files_are_refused() {
    let dir = Scratch::new();
    dir.ok(&format!("{KEYGEN} --modulus 5 && {PROVE}"));
    for (name, user) in [
        ("a.prover.key", PROVE),
        ("a.verifier.key", VERIFY),
        ("x.proof", VERIFY),
    ] {
        let good = dir.bytes(name);
        let changed = |at: usize| {
            let mut bytes = good.clone();
            bytes[at] ^= 2;
            bytes
        };
        for (bytes, cause) in [
            (good[..50].to_vec(), "truncated"),
            (good[..200].to_vec(), "truncated"),
            (good[..good.len() - 1].to_vec(), "truncated"),
            ([&good[..], b"\n"].concat(), "unexpected bytes"),
            (changed(80), "damaged"),
            (changed(200), "damaged"),
            (changed(good.len() - 5), "damaged"),
            (b"MATPROOF\x02".to_vec(), "upgrade"),
        ] {
            dir.write(name, bytes);
            dir.refuses(user, &[name, cause]);
            dir.refuses(&format!("cat {name} | matproof inspect -"), &[cause]);
        }
        dir.write(name, good);
    }
    dir.ok(VERIFY);
}

#[test]
fn a_modulus_needs_the_right_quotients() {
    use matproof::format::{quotients, stored::Header};

    let dir = Scratch::new();
    dir.ok(&format!("{KEYGEN} --modulus 5 && {PROVE}"));
    dir.refuses(
        &format!("{PROVE} --given x.result.txt"),
        &["leave out --given"],
    );
    let file = dir.bytes("x.proof");
    let header = Header::read(&file).unwrap();
    let proof = &file[..header.record_len() as usize];
    let with = |bytes: &[u8]| {
        let list = matproof::exact::Quotients::from_bytes(bytes).unwrap();
        [proof, &quotients::to_bytes(header.key_id(), &list)].concat()
    };
    // On the residues nearest to zero, the product is −3 = 2 + 5·(−1) and −1 = 4 + 5·(−1).
    assert_eq!(with(&[1, 1]), file);
    dir.write("x.proof", with(&[1, 0]));
    dir.rejects(VERIFY, "fails the check");
    dir.write("x.proof", with(&[1]));
    dir.rejects(VERIFY, "1 quotients");
    dir.write("x.proof", proof);
    dir.refuses(VERIFY, &["x.proof", "quotients by 5 are missing"]);
}

#[test]
fn a_record_that_the_scheme_has_no_use_for_is_refused() {
    let dir = Scratch::proved();
    let mut stray = dir.bytes("x.proof");
    // The role of an answer, under a mended checksum.
    stray[9] = 5;
    let checksum = crc32fast::hash(&stray[..116]);
    stray[116..120].copy_from_slice(&checksum.to_le_bytes());
    dir.write("stray", stray);
    dir.refuses(&format!("{VERIFY} stray"), &["stray", "scheme has no"]);
}
