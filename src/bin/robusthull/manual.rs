//! `robusthull completions` and the man pages, both made from the flags' own descriptions.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use clap_complete::Shell;

pub fn print_completions(shell: Shell, mut command: clap::Command) -> Result<()> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "robusthull", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

pub fn write_man_pages(folder: &Path, command: clap::Command) -> Result<()> {
    let written = std::fs::create_dir_all(folder);
    written
        .and_then(|()| clap_mangen::generate_to(command, folder))
        .with_context(|| format!("cannot write {}", folder.display()))
}
