//! The table by which a set's inputs agree on the classes of colours. Each output keeps a copy, as the
//! next run may name any of them.

use std::fs;
use std::io;

use super::records::waiting_room;
use crate::annotate::output::ledger::is_blank;
use crate::annotate::output::{Target, make_folders_of, remove};

/// Gives the first output the fullest table. A new set numbers its colours afresh.
pub fn gather(targets: &[Target]) -> io::Result<()> {
    let is_in_use = |target: &&Target| !is_blank(&target.path) || !is_blank(&waiting_room(target));
    let tables =
        targets.iter().filter(is_in_use).filter_map(|target| fs::read(target.colours()).ok());
    let own = targets[0].colours();
    make_folders_of(&own)?;
    match tables.max_by_key(Vec::len) {
        Some(table) if fs::read(&own).is_ok_and(|old| old == table) => Ok(()),
        Some(table) => fs::write(own, table),
        None => remove(&own),
    }
}

/// Copies the first output's table to the others.
pub fn hand_out(targets: &[Target]) -> io::Result<()> {
    let Ok(table) = fs::read(targets[0].colours()) else { return Ok(()) };
    let mut others = targets[1..].iter().map(|target| target.colours());
    others.try_for_each(|copy| make_folders_of(&copy).and_then(|()| fs::write(copy, &table)))
}
