//! The bodies of the Fiat-Shamir scheme's records.

use super::{
    Error, Header, Role, Scheme,
    body::{Reader, Writer},
    record::{Stored, byte_methods},
};
use crate::{
    engine::Engine,
    protocol::{
        Stamp,
        fiat_shamir::{Answer, ProverKey, TrusteeKey, VerifierKey},
        public_key,
    },
};

byte_methods!(public: ProverKey, VerifierKey, Answer; secret: TrusteeKey);

impl<E: Engine> Stored<E> for ProverKey<E> {
    const SCHEME: Scheme = Scheme::FiatShamir;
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

impl<E: Engine> Stored<E> for TrusteeKey<E> {
    const SCHEME: Scheme = Scheme::FiatShamir;
    const ROLE: Role = Role::TrusteeKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info)
            .bytes(self.signer.as_bytes())
            .bytes(&self.fingerprint)
            .scalars(&self.p);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let (m, n) = (header.rows(), header.cols());
        let (context, signer, fingerprint) = (body.context()?, body.signing_key()?, body.array()?);
        let info = VerifierKey::<E>::new((m, n), context, public_key(&signer), fingerprint).info;
        Ok(Self {
            info,
            p: body.scalars(m)?,
            signer,
            fingerprint,
        })
    }
}

impl<E: Engine> Stored<E> for VerifierKey<E> {
    const SCHEME: Scheme = Scheme::FiatShamir;
    const ROLE: Role = Role::VerifierKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info)
            .bytes(self.trustee.as_bytes())
            .bytes(&self.fingerprint);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let dimensions = (header.rows(), header.cols());
        Ok(Self::new(
            dimensions,
            body.context()?,
            body.verifying_key()?,
            body.array()?,
        ))
    }
}

impl<E: Engine> Stored<E> for Answer<E> {
    const SCHEME: Scheme = Scheme::FiatShamir;
    const ROLE: Role = Role::Answer;

    fn stamp(&self) -> Stamp {
        self.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.scalars(&self.w).bytes(&self.signature.to_bytes());
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let w = core::mem::take(&mut *body.scalars(header.cols())?);
        Ok(Self {
            stamp: header.stamp,
            w,
            signature: body.signature()?,
        })
    }
}
