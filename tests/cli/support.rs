//! A scratch folder to run the tool in, and simple masks to give it.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use gstrobusthull::FrameHulls;
use image::{GrayImage, Luma};

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_robusthull");
pub const WIDTH: u32 = 160;
pub const HEIGHT: u32 = 120;
/// Only a hang takes this long.
pub const WATCHDOG: Duration = Duration::from_secs(300);

/// `[x, y, width, height]`.
pub type Block = [i32; 4];

/// Where the block of [`Scratch::clip`] is.
pub fn moving_block(frame: usize) -> Block {
    [21 + 2 * (frame % 40) as i32, 31, 42, 35]
}

/// Each block in its value, on black.
pub fn blocks(blocks: &[(Block, u8)]) -> GrayImage {
    GrayImage::from_fn(WIDTH, HEIGHT, |x, y| {
        let found = blocks.iter().rfind(|(block, _)| covers(*block, x, y));
        Luma([found.map_or(0, |&(_, value)| value)])
    })
}

pub fn covers([left, top, width, height]: Block, x: u32, y: u32) -> bool {
    (left..left + width).contains(&(x as i32)) && (top..top + height).contains(&(y as i32))
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// The path of `name`, whose folder is made.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn exists(&self, name: &str) -> bool {
        self.0.path().join(name).exists()
    }

    /// The names in a folder, without the hidden ones.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().display().to_string());
        let mut names: Vec<_> = names.filter(|name| !name.starts_with('.')).collect();
        names.sort();
        names
    }

    /// Every file below a folder, by its path, without the hidden ones.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut all = BTreeMap::new();
        for name in if self.exists(folder) { self.list(folder) } else { Vec::new() } {
            let path = format!("{folder}/{name}");
            match fs::read(self.path(&path)) {
                Ok(content) => _ = all.insert(path, content),
                Err(_) => all.extend(self.contents(&path)),
            }
        }
        all
    }

    /// A y4m video of masks, with a white [`moving_block`] whose top is at `top`.
    pub fn video(&self, name: &str, top: i32, frames: usize) {
        let mut video = format!("YUV4MPEG2 W{WIDTH} H{HEIGHT} F25:1 Cmono\n").into_bytes();
        for [left, _, width, height] in (0..frames).map(moving_block) {
            video.extend(b"FRAME\n".iter().chain(&*blocks(&[([left, top, width, height], 255)])));
        }
        self.write(name, video);
    }

    pub fn save(&self, name: &str, image: &GrayImage) {
        image.save(self.path(name)).unwrap();
    }

    /// Saves `folder/0.png`, `folder/1.png` and so on.
    pub fn frames(&self, folder: &str, frames: impl IntoIterator<Item = GrayImage>) {
        for (index, frame) in frames.into_iter().enumerate() {
            self.save(&format!("{folder}/{index}.png"), &frame);
        }
    }

    /// A folder of masks of a white [`moving_block`].
    pub fn clip(&self, folder: &str, frames: usize) {
        self.frames(folder, (0..frames).map(|frame| blocks(&[(moving_block(frame), 255)])));
    }

    /// Encodes the folder made by [`frames`](Self::frames) at 25 frames per second.
    pub fn encode(&self, folder: &str, elements: &str, video: &str) {
        self.launch(&format!(
            "multifilesrc location={folder}/%d.png caps=image/png,framerate=25/1 ! pngdec \
             ! videoconvert ! {elements} ! filesink location=encoded"
        ));
        fs::rename(self.path("encoded"), self.path(video)).unwrap();
    }

    pub fn launch(&self, pipeline: &str) {
        self.run(self.command("gst-launch-1.0").arg("-q").args(pipeline.split(' '))).succeeds();
    }

    /// Runs a line of bash, in which `robusthull` is the program.
    pub fn shell(&self, line: &str) -> Run {
        let folder = Path::new(PROGRAM).parent().unwrap().display();
        let line = format!(
            "PATH={folder}:$PATH; ffmpeg() {{ command ffmpeg -v error -y \"$@\"; }}; {line}"
        );
        self.run(self.command("bash").args(["-euo", "pipefail", "-c", &line]))
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("GST_PLUGIN_PATH");
        command.env("G_DEBUG", "fatal-criticals");
        command
    }

    pub fn run(&self, command: &mut Command) -> Run {
        let command = std::mem::replace(command, Command::new(""));
        let output = assert_cmd::Command::from_std(command).timeout(WATCHDOG).output().unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Run { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    /// Runs `robusthull annotate` with arguments that have no spaces in them.
    pub fn annotate(&self, arguments: &str) -> Run {
        self.annotate_with(arguments.split(' '))
    }

    pub fn annotate_with(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Run {
        self.run(self.command(PROGRAM).arg("annotate").args(arguments))
    }

    /// Runs a script of tests/cli/python, and returns what it prints.
    pub fn python(&self, script: &str, arguments: &[&str]) -> String {
        let set_up = Command::new(format!("{PROJECT}/scripts/python-env")).status().unwrap();
        assert!(set_up.success(), "the Python packages could not be installed: try `make test`");
        let mut python = self.command(format!("{PROJECT}/target/venv/bin/python"));
        python.arg(format!("{PROJECT}/tests/cli/python/{script}")).args(arguments);
        self.run(&mut python).succeeds().out
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.err);
        self
    }

    /// Succeeds without a warning.
    #[track_caller]
    pub fn cleanly(self) -> Self {
        assert!(!self.err.to_lowercase().contains("error"), "{}", self.err);
        assert!(!self.err.contains("warning"), "{}", self.err);
        self.succeeds()
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.err.contains(words), "{words:?} is not in: {}", self.err);
        self
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &str) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.err);
        assert!(!self.err.contains("panicked"), "{}", self.err);
        self.says(words)
    }

    pub fn records(&self) -> Vec<FrameHulls> {
        records(&self.out)
    }

    /// Each frame's bounding boxes.
    pub fn boxes(&self) -> Vec<Vec<Block>> {
        let boxes = |record: &FrameHulls| record.objects.iter().map(|o| o.bbox).collect();
        self.records().iter().map(boxes).collect()
    }

    /// Checks that the frames from `first` on show the [`moving_block`], to within `slack` pixels.
    #[track_caller]
    pub fn shows_the_block(&self, first: usize, frames: usize, slack: i32, case: &str) {
        let boxes = self.boxes();
        assert_eq!(boxes.len(), frames, "{case}");
        for (frame, found) in boxes.iter().enumerate().skip(first) {
            let is_near = |found: &Block| {
                found.iter().zip(moving_block(frame)).all(|(a, b)| (a - b).abs() <= slack)
            };
            assert!(found.len() == 1 && is_near(&found[0]), "{case}, frame {frame}: {found:?}");
        }
    }
}

pub fn records(lines: &str) -> Vec<FrameHulls> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}
