//! The vectors computed with PBC: every field, the keys from the given secrets too.

use group::UncompressedEncoding;
use matproof::{
    curve::{G1Affine, G2Affine},
    engine::Bn256,
    field::Fr,
    linalg::Dense,
    pairing::Gt,
    pbc::{FromPbc, ToPbc, tate_from_ate},
    protocol::{
        Cut,
        baseline::{elkhiyaoui, fiore_gennaro},
        delegated::{self, Shape},
        general_dot, rank_one_dot, trustee,
    },
};
use serde_json::Value;

use crate::{
    common::vectors,
    support::{OPTIONS, body, rng},
};

fn cases(name: &str) -> Vec<Value> {
    let cases = vectors(name).as_array().unwrap().clone();
    assert!(!cases.is_empty(), "{name} has no case");
    cases
}

/// The bytes of each string of a value, however nested.
fn leaves(value: &Value) -> Vec<Vec<u8>> {
    match value {
        Value::Array(items) => items.iter().flat_map(leaves).collect(),
        _ => vec![hex::decode(value.as_str().expect("a field is missing")).unwrap()],
    }
}

fn list<T: FromPbc>(value: &Value) -> Vec<T> {
    leaves(value)
        .iter()
        .map(|bytes| T::from_pbc_bytes(bytes).unwrap())
        .collect()
}

fn scalar(value: &Value) -> Fr {
    list(value)[0]
}

fn matrix(value: &Value) -> Dense<Fr> {
    let rows: Vec<Vec<Fr>> = value.as_array().unwrap().iter().map(list).collect();
    Dense::from_rows(&rows).unwrap()
}

#[track_caller]
fn assert_same<'a, T: ToPbc + 'a>(ours: impl IntoIterator<Item = &'a T>, theirs: &Value) {
    let ours: Vec<_> = ours
        .into_iter()
        .map(|item| item.to_pbc_bytes().to_vec())
        .collect();
    assert_eq!(ours, leaves(theirs));
}

#[track_caller]
fn assert_same_tate(ours: &[Gt], theirs: &Value) {
    assert_same(&ours.iter().map(tate_from_ate).collect::<Vec<_>>(), theirs);
}

/// The named points of `keys`, as a stored key holds them.
fn stored<P: FromPbc + UncompressedEncoding>(keys: &Value, names: &[&str]) -> Vec<u8> {
    let points = names.iter().flat_map(|name| list::<P>(&keys[name]));
    points
        .flat_map(|point| point.to_uncompressed().as_ref().to_vec())
        .collect()
}

/// The points of a stored key whose context is empty.
fn points(key: &[u8]) -> &[u8] {
    &body(key)[8..]
}

#[test]
fn known_answer_delegated() {
    for case in cases("delegated") {
        let size = |name: &str| case["shape"][name].as_u64().unwrap() as usize;
        let shape = Shape::new(
            size("m"),
            size("n"),
            ["b1", "b2", "c1", "c2", "d1", "d2"].map(size),
        )
        .unwrap();
        let (a, s, keys) = (matrix(&case["a"]), &case["secrets"], &case["keys"]);
        let secrets = delegated::hazmat::Secrets {
            mu: list(&s["mu"]),
            eta: list(&s["eta"]),
            rho1: list(&s["rho1"]),
            rho2: list(&s["rho2"]),
            tau1: list(&s["tau1"]),
            tau2: list(&s["tau2"]),
            varpi: list(&s["varpi"]),
            gamma: scalar(&s["gamma"]),
            delta: scalar(&s["delta"]),
            v: list(&s["v"]),
        };
        let (pk, vk) =
            delegated::hazmat::keygen::<Bn256>(&a, shape, &secrets, OPTIONS, &mut rng(1)).unwrap();
        let g1 = stored::<G1Affine>(
            keys,
            &["omega", "g1_tau1", "g1_tau2", "g1_eta", "g1_delta_v"],
        );
        assert_eq!(points(&pk.to_bytes()), g1);
        let g1 = stored::<G1Affine>(keys, &["g1_tau1", "g1_tau2", "g1_eta", "g1_delta_varpi_v"]);
        let g2 = stored::<G2Affine>(
            keys,
            &["g2_rho1", "g2_rho2", "g2_mu", "g2_gamma_varpi", "g2_gamma"],
        );
        assert_eq!(points(&vk.to_bytes()), [g1, g2].concat());

        let x = list(&case["x"]);
        let (y, proof) = pk.prove(&a, &x).unwrap();
        assert_same(&y, &case["y"]);
        let parts = ["zeta", "s1", "s2", "z", "c"].map(|name| case["proof"][name].clone());
        assert_same(proof.points(), &Value::Array(parts.into()));
        vk.verify(&x, &y, &proof, &mut rng(2)).unwrap();
    }
}

#[test]
fn known_answer_trustee() {
    for case in cases("trustee") {
        let (a, s, x) = (matrix(&case["a"]), &case["secrets"], list(&case["x"]));
        let secrets = trustee::hazmat::Secrets {
            u: list(&s["u"]),
            t: list(&s["t"]),
        };
        let (pk, tk, vk) =
            trustee::hazmat::keygen::<Bn256>(&a, secrets, OPTIONS, &mut rng(1)).unwrap();
        assert_eq!(
            points(&pk.to_bytes()),
            stored::<G1Affine>(&case, &["omega"])
        );

        let (y, proof) = pk.prove(&a, &x).unwrap();
        let answer = tk.answer(&x, &y).unwrap();
        assert_same(&y, &case["y"]);
        assert_same(proof.points(), &case["zeta"]);
        assert_same_tate(&[*answer.eta()], &case["eta_tate"]);
        vk.verify(&x, &y, &proof, &answer).unwrap();
    }
}

#[test]
fn known_answer_rank_one_dot() {
    for case in cases("rank_one_dot") {
        let (s, y) = (&case["secrets"], list(&case["y"]));
        let (pk, vk) = rank_one_dot::keygen(y.len(), &list(&s["mu"]), &list(&s["eta"])).unwrap();
        assert_same(vk.eta(), &case["g1_eta"]);
        assert_same(vk.mu(), &case["g2_mu"]);

        let proof = pk.prove(&y).unwrap();
        assert_same(proof.points(), &case["z"]);
        assert_same_tate(
            &[vk.verify(&y, &proof, &mut rng(1)).unwrap()],
            &case["result_tate"],
        );
    }
}

#[test]
fn known_answer_general_dot() {
    for case in cases("general_dot") {
        let (u, w, y) = (
            list(&case["secrets"]["u"]),
            list(&case["secrets"]["w"]),
            list(&case["y"]),
        );
        let cut = Cut::new(u.len(), w.len(), leaves(&case["g1_wu"]).len()).unwrap();
        let (pk, vk) = general_dot::hazmat::keygen::<Bn256>(&u, cut, &w, OPTIONS).unwrap();
        assert_same(pk.u(), &case["g1_u"]);
        assert_same(vk.wu(), &case["g1_wu"]);
        assert_same(vk.w(), &case["g2_w"]);

        let proof = pk.prove(&y).unwrap();
        assert_same(proof.points(), &case["c"]);
        assert_same(
            &[G1Affine::from(vk.verify(&y, &proof, &mut rng(1)).unwrap())],
            &case["result"],
        );
    }
}

#[test]
fn known_answer_fiore_gennaro() {
    for case in cases("fiore_gennaro") {
        let (a, s, x) = (matrix(&case["a"]), &case["secrets"], list(&case["x"]));
        let secrets = fiore_gennaro::hazmat::Secrets {
            alpha: scalar(&s["alpha"]),
            s: list(&s["s"]),
            rho: list(&s["rho"]),
            t: list(&s["t"]),
            tau: list(&s["tau"]),
        };
        let (pk, tk, vk) = fiore_gennaro::hazmat::keygen::<Bn256>(&a, secrets, OPTIONS).unwrap();
        assert_same(pk.w(), &case["w"]);
        assert_same_tate(&[*vk.a()], &case["a_tate"]);

        let (query, (y, proof)) = (tk.probgen(&x).unwrap(), pk.prove(&a, &x).unwrap());
        assert_same_tate(query.vk_x(), &case["vk_x_tate"]);
        assert_same(&y, &case["y"]);
        assert_same(proof.points(), &case["z"]);
        vk.verify(&query, &y, &proof).unwrap();
    }
}

#[test]
fn known_answer_elkhiyaoui() {
    for case in cases("elkhiyaoui") {
        let (a, s, x) = (matrix(&case["a"]), &case["secrets"], list(&case["x"]));
        let secrets = elkhiyaoui::hazmat::Secrets {
            delta: scalar(&s["delta"]),
            lambda: list(&s["lambda"]),
            r: list(&s["r"]),
        };
        let (pk, vk) = elkhiyaoui::hazmat::keygen::<Bn256>(&a, &secrets, OPTIONS).unwrap();
        assert_same(vk.g(), &case["g"]);
        assert_same([vk.delta()], &case["g2_delta"]);
        assert_same(pk.n(), &case["n"]);
        assert_same_tate(vk.pk(), &case["pk_tate"]);

        let (query, (y, proof)) = (vk.probgen(&x).unwrap(), pk.prove(&a, &x).unwrap());
        assert_same_tate(&[*query.vk_x()], &case["vk_x_tate"]);
        assert_same(&y, &case["y"]);
        assert_same(proof.points(), &case["proof"]);
        vk.verify(&query, &y, &proof).unwrap();
    }
}
