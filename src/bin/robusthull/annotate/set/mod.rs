//! A data set, which only grows.
//!
//! A set is made of samples. Each is one picture with its labels, in all of the set's outputs. A run
//! adds the samples of its inputs, and looks at no others. One rule guards those that are there: a
//! sample is made again only from the same picture, and only if no person has touched any of it.

mod classes;
mod coco;
mod colours;
mod contents;
mod folders;
mod growth;
mod naming;
mod records;
mod revision;
mod run;
mod splits;
mod survey;
mod takeover;
mod twins;
mod writing;
mod yolo;

use std::path::Path;

use anyhow::{Context, Result};

use self::contents::Contents;
pub use self::records::Records;
use self::records::waiting_room;
pub use self::run::Input;
use self::run::{Arrival, Run};
use super::Args;
use super::clip::Share;
use super::output::{Claim, Tally, Target, make_folders_of, remove};
use crate::notes::Notes;

/// The sole right to write a set's outputs.
pub struct DataSet<'a> {
    targets: &'a [Target],
    claims: Vec<Claim<'a>>,
}

impl<'a> DataSet<'a> {
    /// Also makes sure, before the work, that the set can be added to. There is at least one of `targets`.
    pub fn claim(targets: &'a [Target], args: &Args, notes: &Notes) -> Result<Self> {
        let claims = targets.iter().map(|target| Claim::new(target, notes));
        let claims: Vec<_> = claims.collect::<Result<_>>()?;
        make_folders_of(&waiting_room(&targets[0])).with_context(|| targets[0].blame())?;
        for claim in &claims {
            contents::Listing::read(claim, args.force)?;
        }
        colours::gather(targets).with_context(|| targets[0].blame())?;
        Ok(Self { targets, claims })
    }

    pub fn share_of(&self, input: &Path) -> Share {
        records::share_of(self.targets, self.claims.iter().map(|claim| &claim.ledger), input)
    }

    /// Takes in the parts of all `inputs` of this run.
    pub fn grow(self, inputs: &[Input], args: &Args, notes: &Notes) -> Result<Tally> {
        let first = &self.targets[0];
        let arrivals = inputs.iter().filter_map(|input| Arrival::of(input, args).transpose());
        let mut arrivals =
            arrivals.collect::<Result<Vec<_>, _>>().with_context(|| first.blame())?;
        colours::hand_out(self.targets).with_context(|| first.blame())?;
        let (mut set, mut tally) = (Contents::read(self.claims, args.force)?, Tally::default());
        if !arrivals.is_empty() || !set.ids().is_empty() {
            takeover::complete(&mut set);
            naming::name(&mut set, &mut arrivals, inputs, notes);
            tally = growth::grow(&mut set, &Run::new(inputs, &arrivals, args, notes))?;
        }
        remove(&waiting_room(first)).with_context(|| first.blame())?;
        Ok(tally)
    }
}
