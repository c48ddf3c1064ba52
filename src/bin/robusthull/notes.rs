//! Warnings and faults about one input, each said once.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use gstrobusthull::internal::stream::settings;

/// A damaged video can give a different warning for every frame.
const MOST_WARNINGS: usize = 20;

pub const WRONG_USAGE: u8 = 2;

type Print = dyn Fn(&str, &str);

pub struct Notes {
    print: Box<Print>,
    said: RefCell<HashSet<String>>,
    faults: Cell<u64>,
}

impl Notes {
    /// `print` gets "warning" or "error", and the message.
    pub fn new(print: impl Fn(&str, &str) + 'static) -> Self {
        Self { print: Box::new(print), said: RefCell::default(), faults: Cell::new(0) }
    }

    pub fn to_stderr() -> Self {
        Self::new(|level, message| say(format_args!("{level}: {message}")))
    }

    pub fn silent() -> Self {
        Self::new(|_, _| {})
    }

    pub fn warn(&self, message: impl Display) {
        let (message, mut said) = (message.to_string(), self.said.borrow_mut());
        if said.len() < MOST_WARNINGS && said.insert(message.clone()) {
            (self.print)("warning", &with_flags(message));
        }
    }

    /// Reports that some of the input is lost, while the rest goes on.
    pub fn fault(&self, error: &anyhow::Error) {
        self.faults.set(self.faults.get() + 1);
        (self.print)("error", &describe(error));
    }

    pub fn has_faults(&self) -> bool {
        self.faults.get() > 0
    }
}

/// An error and its causes on one line. Some libraries repeat a cause in their own message.
pub fn describe(error: &anyhow::Error) -> String {
    let mut line = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !line.ends_with(&cause) {
            line = format!("{line}: {cause}");
        }
    }
    with_flags(line)
}

/// The library names a setting as `name`; here it is a flag.
fn with_flags(message: String) -> String {
    let names = settings::all().iter().map(|setting| setting.name()).chain(["look-ahead".into()]);
    names.fold(message, |text, name| text.replace(&format!("`{name}`"), &format!("--{name}")))
}

/// Reports wrong usage.
pub fn refuse(error: &anyhow::Error) -> ExitCode {
    say(format_args!("error: {}", describe(error)));
    WRONG_USAGE.into()
}

/// Cuts each URL down to its scheme. Cameras take passwords in the user part, the path and the query.
pub fn without_urls(text: &str) -> String {
    let (mut rest, mut safe) = (text, String::new());
    while let Some((before, url)) = rest.split_once("://") {
        safe.extend([before, "://…"]);
        // A password may have a space in it.
        let line = url.lines().next().unwrap_or_default();
        let host = line.rfind('@').unwrap_or(0);
        let word = url[host..].split(char::is_whitespace).next().unwrap_or_default();
        rest = &url[host + word.trim_end_matches([':', ',', '\'', '"', ')']).len()..];
    }
    safe + rest
}

/// Prints a line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
/// Control characters are spelt out, so that no file's name can steer the terminal.
pub fn say(line: impl Display) {
    let spelt = |letter: char| match letter.is_control() {
        true => letter.escape_default().to_string(),
        false => letter.to_string(),
    };
    let line: String = without_urls(&line.to_string()).chars().map(spelt).collect();
    let _ = std::io::stderr().write_all((line + "\n").as_bytes());
}
