//! What became of a batch's inputs.

use crate::annotate::clip::Clip;
use crate::annotate::job::Outcome;
use crate::annotate::output::Tally;
use crate::notes::say;

/// The most failed inputs that the summary names again.
const MOST_NAMED: usize = 10;

#[derive(Default)]
pub struct Summary {
    done: usize,
    skipped: usize,
    upgraded: usize,
    frames: u64,
    pub tally: Tally,
    incomplete: Vec<String>,
    failed: Vec<String>,
}

impl Summary {
    pub fn add(&mut self, clip: &Clip, outcome: Option<Outcome>, has_faults: bool) {
        match outcome {
            None => self.failed.push(clip.name.clone()),
            Some(Outcome::UpToDate(tally)) => {
                self.skipped += 1;
                self.tally += tally;
            }
            Some(_) if has_faults => self.incomplete.push(clip.name.clone()),
            Some(_) => self.done += 1,
        }
        if let Some(Outcome::Written { frames, is_upgrade, tally }) = outcome {
            self.tally += tally;
            self.upgraded += usize::from(is_upgrade);
            self.frames += frames;
        }
    }

    pub fn has_failures(&self) -> bool {
        !self.failed.is_empty()
    }

    pub fn is_flawless(&self) -> bool {
        self.failed.is_empty() && self.incomplete.is_empty()
    }

    pub fn print(&mut self, seconds: f64, has_pruned: bool) {
        let mut parts = vec![format!("{} done", self.done)];
        if self.upgraded > 0 {
            parts.push(format!("{} redone as another release had made them", self.upgraded));
        }
        if self.skipped > 0 {
            parts.push(format!("{} skipped as up to date (--force redoes them)", self.skipped));
        }
        for (names, state) in [(&mut self.incomplete, "incomplete"), (&mut self.failed, "failed")] {
            if !names.is_empty() {
                names.sort();
                let more = if names.len() > MOST_NAMED { ", …" } else { "" };
                let named = names[..names.len().min(MOST_NAMED)].join(", ");
                parts.push(format!("{} {state} ({named}{more})", names.len()));
            }
        }
        let Tally { changed, deleted, removed, stayed } = self.tally;
        if changed + deleted > 0 {
            parts.push(format!("{changed} changed and {deleted} deleted by hand were kept so"));
        }
        let frames = |count: u64| format!("{count} frame{}", if count == 1 { "" } else { "s" });
        let mut line = format!("{}; {} in {seconds:.1} s", parts.join(", "), frames(self.frames));
        if removed > 0 {
            line += &format!("; removed {} of earlier runs", frames(removed as u64));
        }
        if stayed > 0 {
            let hint = if has_pruned { "" } else { " (--prune removes them)" };
            line += &format!("; kept {} of earlier runs{hint}", frames(stayed as u64));
        }
        say(line);
    }
}
