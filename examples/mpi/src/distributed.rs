//! The operator whose rows are spread over the ranks.

use std::path::Path;

use matproof::exact::{Arithmetic, Encoded, Matrix, Mode, Vectors};
use matproof::ff::{Field, FromUniformBytes, PrimeField};
use matproof::field::Fr;
use matproof::linalg::{Error, Operator};
use mpi::Count;
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::{Process, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use zeroize::Zeroizing;

use crate::{about, rows};

/// What rank 0 asks of the others.
const STOP: u8 = 0;
const APPLY: u8 = 1;
const APPLY_TRANSPOSED: u8 = 2;

/// An element travels as its eight 32-bit digits, a word each, so that `MPI_SUM` loses no carry.
const DIGITS: usize = 8;

/// This rank's part of the matrix. On rank 0 it is an [`Operator`] for the whole.
pub struct Distributed<'a> {
    world: &'a SimpleCommunicator,
    rows: usize,
    block: Encoded<Fr>,
    /// Takes the block's integers from its own scale to the whole matrix's.
    factor: Fr,
    arithmetic: Arithmetic,
}

impl<'a> Distributed<'a> {
    /// Every rank loads its rows of the `.npy` at `path`.
    pub fn open(world: &'a SimpleCommunicator, path: &Path) -> crate::Result<Self> {
        let (rank, ranks) = (world.rank() as usize, world.size() as usize);
        let (rows, block) = rows::load(path, rank, ranks).map_err(about(path))?;

        let own = [rows, block.cols()];
        let mut dimensions = own;
        world.process_at_rank(0).broadcast_into(&mut dimensions[..]);
        if dimensions != own {
            return Err(about(path)("the dimensions differ from those that rank 0 read").into());
        }

        let own = block.arithmetic().to_bytes();
        let mut all = vec![0; own.len() * ranks];
        world.all_gather_into(&own[..], &mut all[..]);
        let summary = summarise(all.chunks(own.len()))?;
        Ok(Self {
            world,
            rows,
            block,
            factor: summary.apply(&[Fr::ONE])?[2 * rank],
            arithmetic: summary.arithmetic().clone(),
        })
    }

    /// What the products of the whole matrix mean.
    pub fn arithmetic(&self) -> &Arithmetic {
        &self.arithmetic
    }

    /// Runs `job` on rank 0, while the other ranks do their part of each of its products.
    ///
    /// After an error, other ranks may still be waiting: the caller must abort.
    pub fn run(&self, job: impl FnOnce(&Self) -> crate::Result<()>) -> crate::Result<()> {
        if self.is_root() {
            job(self)?;
            self.request(STOP);
            return Ok(());
        }
        loop {
            match self.request(STOP) {
                APPLY => self.gather(&vec![Fr::ZERO; self.cols()])?,
                APPLY_TRANSPOSED => self.reduce(&[])?,
                _ => return Ok(()),
            };
        }
    }

    /// Rank 0's `request`, on every rank.
    fn request(&self, mut request: u8) -> u8 {
        self.root().broadcast_into(&mut request);
        request
    }

    /// Broadcasts rank 0's `x`, and gathers the pieces of `A·x` there.
    fn gather(&self, x: &[Fr]) -> Result<Vec<Fr>, Error> {
        let mut x = to_digits(x, Fr::ONE);
        self.root().broadcast_into(&mut x[..]);
        let own = to_digits(&self.block.apply(&from_digits(&x))?, self.factor);
        if !self.is_root() {
            self.root().gather_varcount_into(&own[..]);
            return Ok(Vec::new());
        }
        let (mut y, (counts, starts)) = (vec![0; DIGITS * self.rows], self.shares());
        let mut pieces = PartitionMut::new(&mut y[..], counts, starts);
        self.root().gather_varcount_into_root(&own[..], &mut pieces);
        Ok(from_digits(&y))
    }

    /// Gives each rank its piece of rank 0's secret `u`, and adds up the terms of `uᵀ·A` there.
    fn reduce(&self, u: &[Fr]) -> Result<Vec<Fr>, Error> {
        let mut own = Zeroizing::new(vec![0; DIGITS * self.block.rows()]);
        if self.is_root() {
            let (u, (counts, starts)) = (to_digits(u, Fr::ONE), self.shares());
            let pieces = Partition::new(&u[..], counts, starts);
            self.root()
                .scatter_varcount_into_root(&pieces, &mut own[..]);
        } else {
            self.root().scatter_varcount_into(&mut own[..]);
        }
        let own = Zeroizing::new(from_digits(&own));
        let term = Zeroizing::new(self.block.apply_transposed(&own)?);
        let term = to_digits(&term, self.factor);
        if !self.is_root() {
            self.root().reduce_into(&term[..], SystemOperation::sum());
            return Ok(Vec::new());
        }
        let mut sum = Zeroizing::new(vec![0; term.len()]);
        self.root()
            .reduce_into_root(&term[..], &mut sum[..], SystemOperation::sum());
        Ok(from_digits(&sum))
    }

    /// The number of digits in each rank's piece of `y` or `u`, and where it starts.
    fn shares(&self) -> (Vec<Count>, Vec<Count>) {
        let ranks = self.world.size() as usize;
        (0..ranks)
            .map(|rank| rows::share(self.rows, rank, ranks))
            .map(|own| ((DIGITS * own.len()) as Count, (DIGITS * own.start) as Count))
            .unzip()
    }

    fn root(&self) -> Process<'a> {
        self.world.process_at_rank(0)
    }

    fn is_root(&self) -> bool {
        self.world.rank() == 0
    }
}

// The protocol checks the lengths of `x` and `u` before it calls.
impl Operator<Fr> for Distributed<'_> {
    fn rows(&self) -> usize {
        self.rows
    }

    fn cols(&self) -> usize {
        self.block.cols()
    }

    fn apply(&self, x: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.request(APPLY);
        self.gather(x)
    }

    fn apply_transposed(&self, u: &[Fr]) -> Result<Vec<Fr>, Error> {
        self.request(APPLY_TRANSPOSED);
        self.reduce(u)
    }
}

/// One column with two entries for each block: its scale, and its largest absolute row sum.
///
/// That has the least scale and the bound of the whole matrix, and so its [`Arithmetic`]. As an
/// integer, each block's first entry is the ratio of its scale to the whole's.
fn summarise<'a>(blocks: impl Iterator<Item = &'a [u8]>) -> crate::Result<Encoded<Fr>> {
    let mut column = Vec::new();
    for bytes in blocks {
        let block = Arithmetic::from_bytes(bytes)?;
        let bound = Arithmetic::MODULAR.input::<Fr>(&Vectors::single(block.bound())?)?;
        let bound = bound.vectors()[0][0];
        let unit = Fr::from(u64::from(bound != Fr::ZERO));
        // A product by x = 1 has the block's own scale.
        let one = block.input(&Vectors::single([1])?)?;
        column.extend(one.result(&[vec![unit, bound]])?.0.iter());
    }
    Ok(Matrix::dense(column.len(), 1, column)?.encode(Mode::Exact)?)
}

/// The digits of `factor·vector`, in constant time.
fn to_digits(vector: &[Fr], factor: Fr) -> Zeroizing<Vec<u64>> {
    let mut digits = Zeroizing::new(Vec::with_capacity(DIGITS * vector.len()));
    for element in vector {
        let bytes = Zeroizing::new((*element * factor).to_repr());
        let (words, _) = bytes.as_chunks();
        digits.extend(
            words
                .iter()
                .map(|&word| u64::from(u32::from_le_bytes(word))),
        );
    }
    digits
}

/// The elements with these digits, in constant time. Sums over fewer than 2³¹ ranks stay below 2⁶³.
fn from_digits(digits: &[u64]) -> Vec<Fr> {
    let element = |digits: &[u64]| {
        let (mut bytes, mut carry) = (Zeroizing::new([0; 64]), 0u64);
        for (word, digit) in bytes.chunks_mut(4).zip(digits.iter().chain([&0])) {
            carry = carry.wrapping_add(*digit);
            word.copy_from_slice(&(carry as u32).to_le_bytes());
            carry >>= 32;
        }
        Fr::from_uniform_bytes(&bytes)
    };
    digits.chunks(DIGITS).map(element).collect()
}
