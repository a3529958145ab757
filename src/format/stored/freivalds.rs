//! The bodies of the private Freivalds scheme's records.

use super::{
    Error, Header, Role, Scheme,
    body::{Reader, Writer},
    record::{Stored, byte_methods},
};
use crate::{
    engine::Engine,
    protocol::{
        Stamp,
        freivalds::{ProverKey, VerifierKey},
    },
};

byte_methods!(public: ProverKey; secret: VerifierKey);

impl<E: Engine> Stored<E> for ProverKey<E> {
    const SCHEME: Scheme = Scheme::Freivalds;
    const ROLE: Role = Role::ProverKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        body.info(header).map(Self::new)
    }
}

impl<E: Engine> Stored<E> for VerifierKey<E> {
    const SCHEME: Scheme = Scheme::Freivalds;
    const ROLE: Role = Role::VerifierKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info).scalars(&self.u).scalars(&self.w);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(Self::new(
            body.context()?,
            body.scalars(header.rows())?,
            body.scalars(header.cols())?,
        ))
    }
}
