//! The paper's curve as an engine.

use alloc::vec::Vec;

use group::Group;

use super::{Bn256, CurveId, Engine, Kernels};
use crate::curve::{G1Affine, G2Affine};
use crate::field::Fr;
use crate::msm::{self, Table};
use crate::pairing::Gt;
use crate::pbc::{FromPbc, ToPbc};

impl Engine for Bn256 {
    const CURVE: CurveId = CurveId::Bn256;
}

impl Kernels for Bn256 {
    type Table = Table;

    const GT_BYTES: usize = 384;

    fn g1_multiples(scalars: &[Fr]) -> Vec<G1Affine> {
        msm::g1_multiples(scalars)
    }

    fn g2_multiples(scalars: &[Fr]) -> Vec<G2Affine> {
        msm::g2_multiples(scalars)
    }

    fn gt_multiple(scalar: &Fr) -> Gt {
        Gt::generator() * scalar
    }

    fn star_vartime(
        bases: &[G1Affine],
        width: usize,
        table: Option<&Table>,
        scalars: &[Fr],
    ) -> Vec<G1Affine> {
        msm::star_vartime(bases, width, table, scalars)
    }

    fn table(bases: &[G1Affine], width: usize, max_bytes: usize) -> Option<Table> {
        Table::new_vartime(bases, width, max_bytes)
    }

    fn gt_to_bytes(element: &Gt) -> Vec<u8> {
        element.to_pbc_bytes()
    }

    fn gt_from_bytes(bytes: &[u8]) -> Option<Gt> {
        Gt::from_pbc_bytes(bytes).ok()
    }
}
