//! `matproof params`

use std::io::Read;

use clap::ValueHint;
use matproof::pbc;

use crate::failure::{Blame, Failure};
use crate::input::Input;
use crate::report::Report;

const EXAMPLES: &str = "\
Examples:
  matproof params > bn256.param
  matproof params bn256.param

Exit status: 0 the paper's curve, 1 another, 2 a file that cannot be read.";

/// A parameter file has under a kilobyte, beside its comments.
const LONGEST: u64 = 1 << 20;

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A PBC parameter file to compare with the paper's curve
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<Input>,
}

pub fn run(args: &Args, report: &mut Report) -> Result<(), Failure> {
    let Some(name) = &args.file else {
        report.document("parameters", &pbc::parameters());
        return Ok(());
    };
    let mut bytes = Vec::new();
    let read = name.open()?.take(LONGEST).read_to_end(&mut bytes);
    let (encoding, _) = encoding_rs::Encoding::for_bom(&bytes).unwrap_or((encoding_rs::UTF_8, 0));
    let (text, ..) = encoding.decode(&bytes);
    if read.blame(name)? as u64 == LONGEST
        || text.contains(|c: char| c.is_control() && !c.is_whitespace())
    {
        let message = "not a PBC parameter file, which is a few lines of text; check the path";
        return Err(Failure::of(name, message));
    }
    pbc::check_parameters(&text).map_err(|error| Failure::Rejected(format!("{name}: {error}")))?;
    report.headline("Accepted:", format!("{name} describes the paper's curve"));
    report.field("accepted", true);
    Ok(())
}
