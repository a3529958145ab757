//! The bodies of the delegated scheme's records.

use super::{
    Error, Header, Role, Scheme,
    body::{Reader, Writer},
    header::BAD_SIZES,
    record::{Stored, byte_methods},
};
use crate::{
    engine::Engine,
    protocol::{
        Stamp,
        delegated::{Proof, ProverKey, VerifierKey},
    },
};

byte_methods!(public: ProverKey, VerifierKey, Proof; secret:);

impl<E: Engine> Stored<E> for ProverKey<E> {
    const SCHEME: Scheme = Scheme::Delegated;
    const ROLE: Role = Role::ProverKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info).uncompressed(&self.points());
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let shape = header.shape().ok_or(BAD_SIZES)?;
        let [_, b2, _, c2, d1, d2] = shape.to_array();
        let info = body.info(header)?;
        Ok(Self::new(
            info,
            shape,
            body.uncompressed([shape.cols(), c2, c2, b2, d1 * d2])?,
        ))
    }
}

impl<E: Engine> Stored<E> for VerifierKey<E> {
    const SCHEME: Scheme = Scheme::Delegated;
    const ROLE: Role = Role::VerifierKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info)
            .uncompressed(&self.g1_points())
            .uncompressed(&self.g2_points());
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let shape = header.shape().ok_or(BAD_SIZES)?;
        let [b1, b2, c1, c2, d1, d2] = shape.to_array();
        let context = body.context()?;
        let g1 = body.uncompressed([c2, c2, b2, d2])?;
        let g2 = body.uncompressed([c1, c1, b1, d1, 1])?;
        Ok(Self::new(shape, context, g1, g2))
    }
}

impl<E: Engine> Stored<E> for Proof<E> {
    const SCHEME: Scheme = Scheme::Delegated;
    const ROLE: Role = Role::Proof;

    fn stamp(&self) -> Stamp {
        self.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.compressed(&self.points);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let shape = header.shape().ok_or(BAD_SIZES)?;
        Ok(Self {
            stamp: header.stamp,
            points: body.compressed(shape.proof_points())?,
        })
    }
}
