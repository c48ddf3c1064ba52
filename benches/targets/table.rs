//! Fair timing on a busy machine, and the table of results.

use std::time::{Duration, Instant};

use anyhow::Result;

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    Below(f64),
}

pub fn heading() {
    println!("{:<50} {:>8}  {:<8} {:<7} from", "", "measured", "target", "verdict");
}

pub fn row(name: &str, value: f64, target: Target, from: &str) {
    let (target, holds) = match target {
        Target::AtMost(limit) => (format!("≤ {limit}"), value <= limit),
        Target::AtLeast(limit) => (format!("≥ {limit}"), value >= limit),
        Target::Below(limit) => (format!("< {limit}"), value < limit),
    };
    let verdict = if holds { "holds" } else { "MISSED" };
    println!("{name:<50} {value:>8.2}  {target:<8} {verdict:<7} {from}");
}

/// A row for one time in seconds over another.
pub fn ratio(name: &str, [over, under]: [f64; 2], target: Target) {
    let (scale, unit) = if under < 2e-4 && over < 1e-3 { (1e6, "µs") } else { (1e3, "ms") };
    row(name, over / under, target, &format!("{:.2} / {:.2} {unit}", over * scale, under * scale));
}

pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// Runs two contenders in turn, so that both meet the same machine, and returns the lower
/// quartile of the seconds that each reports. Other programs only ever add time.
pub fn interleaved(mut contender: impl FnMut(usize) -> Result<f64>) -> Result<[f64; 2]> {
    const LEAST_ROUNDS: usize = 7;
    const LEAST_TIME: Duration = Duration::from_secs(5);
    // The first round warms up.
    (0..2).try_for_each(|which| contender(which).map(drop))?;
    let (began, mut times) = (Instant::now(), [Vec::new(), Vec::new()]);
    while times[0].len() < LEAST_ROUNDS || began.elapsed() < LEAST_TIME {
        for (which, times) in times.iter_mut().enumerate() {
            times.push(contender(which)?);
        }
    }
    Ok(times.map(|times| quantile(times, 0.25)))
}

pub fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let began = Instant::now();
    let result = work();
    (began.elapsed().as_secs_f64(), result)
}
