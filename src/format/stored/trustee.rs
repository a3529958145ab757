//! The bodies of the trustee scheme's records.

use core::mem::take;

use super::{
    Error, Header, Role, Scheme,
    body::{Reader, Writer},
    record::{Stored, byte_methods},
};
use crate::{
    engine::Engine,
    protocol::{
        Bases, Stamp, public_key,
        trustee::{Answer, Proof, ProverKey, TrusteeKey, VerifierKey, hazmat::Secrets},
    },
};

byte_methods!(public: ProverKey, VerifierKey, Proof, Answer; secret: TrusteeKey);

impl<E: Engine> Stored<E> for ProverKey<E> {
    const SCHEME: Scheme = Scheme::Trustee;
    const ROLE: Role = Role::ProverKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info).uncompressed(&[&self.omega.points]);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let info = body.info(header)?;
        let [omega] = body.uncompressed([header.cols()])?;
        Ok(Self {
            info,
            omega: Bases::row(omega),
        })
    }
}

impl<E: Engine> Stored<E> for TrusteeKey<E> {
    const SCHEME: Scheme = Scheme::Trustee;
    const ROLE: Role = Role::TrusteeKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info)
            .bytes(self.signer.as_bytes())
            .scalars(&self.secrets.u)
            .scalars(&self.secrets.t);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let (m, n) = (header.rows(), header.cols());
        let (context, signer) = (body.context()?, body.signing_key()?);
        let (mut u, mut t) = (body.scalars(m)?, body.scalars(n)?);
        let info = VerifierKey::<E>::new((m, n), context, public_key(&signer)).info;
        let secrets = Secrets {
            u: take(&mut u),
            t: take(&mut t),
        };
        Ok(Self {
            info,
            secrets,
            signer,
        })
    }
}

impl<E: Engine> Stored<E> for VerifierKey<E> {
    const SCHEME: Scheme = Scheme::Trustee;
    const ROLE: Role = Role::VerifierKey;

    fn stamp(&self) -> Stamp {
        self.info.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.context(&self.info).bytes(self.trustee.as_bytes());
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(Self::new(
            (header.rows(), header.cols()),
            body.context()?,
            body.verifying_key()?,
        ))
    }
}

impl<E: Engine> Stored<E> for Proof<E> {
    const SCHEME: Scheme = Scheme::Trustee;
    const ROLE: Role = Role::Proof;

    fn stamp(&self) -> Stamp {
        self.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.compressed(&[self.zeta]);
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        Ok(Self {
            stamp: header.stamp,
            zeta: body.compressed(1)?[0],
        })
    }
}

impl<E: Engine> Stored<E> for Answer<E> {
    const SCHEME: Scheme = Scheme::Trustee;
    const ROLE: Role = Role::Answer;

    fn stamp(&self) -> Stamp {
        self.stamp
    }

    fn write(&self, body: &mut Writer) {
        body.bytes(&E::gt_to_bytes(&self.eta))
            .bytes(&self.signature.to_bytes());
    }

    fn read(header: &Header, body: &mut Reader<'_>) -> Result<Self, Error> {
        let eta = E::gt_from_bytes(body.take(1, E::GT_BYTES)?);
        let eta = eta.ok_or(Error::Malformed("η is not an element of GT"))?;
        Ok(Self {
            stamp: header.stamp,
            eta,
            signature: body.signature()?,
        })
    }
}
