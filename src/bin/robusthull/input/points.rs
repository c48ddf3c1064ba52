//! Reads a table of x,y points, as spreadsheets and scripts save it, into a mask.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use gstrobusthull::internal::mask::{MAX_SIDE, check_size};

use super::{Raster, Samples};

/// A folder's text files are more often notes than points.
pub const LISTED_EXTENSIONS: &[&str] = &["csv", "tsv"];
pub const EXTENSIONS: &[&str] = &["csv", "tsv", "txt"];

/// A comma comes late, since it is the decimal mark in files that use the others.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

const NO_POINTS: &str = "no points found: each line needs two numbers, such as 12,34";

struct Row {
    line: u64,
    cells: Vec<String>,
}

/// Without a `size`, the frame reaches from the origin to the furthest point.
pub fn read(path: &Path, size: Option<[u32; 2]>) -> Result<Raster> {
    let points = parse(&decode(&std::fs::read(path)?), size.unwrap_or([MAX_SIDE; 2]))?;
    let reach = |axis: usize| points.iter().map(|point| point[axis] + 1).max().unwrap_or(1);
    let [width, height] = size.unwrap_or([reach(0), reach(1)]);
    check_size(width, height)?;
    let mut pixels = vec![0; width as usize * height as usize];
    for [x, y] in points {
        pixels[y as usize * width as usize + x as usize] = 255;
    }
    Ok(Raster::new(width, height, 1, Samples::Narrow(pixels)))
}

/// Numbers are ASCII in every code page, so only the width of a character matters.
fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.replace(['\u{feff}', '\u{200b}', '\u{1a}'], "").replace("\r\n", "\n").replace('\r', "\n")
}

fn parse(text: &str, size: [u32; 2]) -> Result<Vec<[u32; 2]>> {
    let (delimiter, rows) = split(text)?;
    let first = rows.iter().position(has_a_pair).unwrap_or(rows.len());
    let header = rows[..first].iter().enumerate().rev().find_map(|(index, row)| {
        let column = |axis| row.cells.iter().position(|cell| names_axis(cell, axis));
        Some((index + 1, [column("x")?, column("y")?]))
    });
    let (start, columns) = match header {
        Some(header) => header,
        None => {
            // A first point with one bad cell must not pass for a title.
            let is_data = |row: &&Row| row.cells.len() > 1 && numbers(row) > 0;
            let damaged = rows[..first].iter().rev().take_while(is_data).count();
            (first - damaged, unnamed_columns(&rows[first..])?)
        }
    };
    let header = header.map(|(start, _)| &rows[start - 1].cells);
    let has_digits = |row: &Row| row.cells.iter().any(|cell| cell.contains(char::is_numeric));
    // A row of units may follow the header, and joined files repeat the header.
    let units = usize::from(rows.get(start).is_some_and(|row| !has_digits(row)));
    let rows = rows[start + units..].iter();
    let rows = rows.filter(|row| Some(&row.cells) != header && !is_comment(row));
    let points = rows.map(|row| {
        let value = |axis: usize| {
            let cell = row.cells.get(columns[axis]).map_or("", String::as_str);
            coordinate(cell, delimiter, ["x", "y"][axis], size[axis])
        };
        let point = || {
            let fits = header.is_none_or(|header| row.cells.len() <= header.len());
            ensure!(fits, "it has more columns than the header");
            Ok([value(0)?, value(1)?])
        };
        point().with_context(|| format!("line {}", row.line))
    });
    let points = points.collect::<Result<Vec<_>>>()?;
    ensure!(!points.is_empty(), NO_POINTS);
    Ok(points)
}

/// The rows that are not blank, by the delimiter that finds numbers in the most of them.
fn split(text: &str) -> Result<(u8, Vec<Row>)> {
    let mut best = (0, b',', Vec::new());
    for delimiter in DELIMITERS {
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(delimiter).has_headers(false).flexible(true);
        let mut rows = Vec::new();
        for record in reader.from_reader(text.as_bytes()).records() {
            let record = record?;
            let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned());
            let mut cells: Vec<_> = cells.filter(|c| delimiter != b' ' || !c.is_empty()).collect();
            while cells.pop_if(|cell| cell.is_empty()).is_some() {}
            // NumPy writes a header as "# x y".
            if delimiter == b' ' && cells.len() > 1 && cells[0] == "#" {
                cells.remove(0);
                cells[0].insert_str(0, "# ");
            }
            if let Some(start) = record.position().filter(|_| !cells.is_empty()) {
                let blank = text.as_bytes()[start.byte() as usize..]
                    .iter()
                    .take_while(|&&byte| byte == b'\n');
                rows.push(Row { line: start.line() + blank.count() as u64, cells });
            }
        }
        let is_header = |row: &Row| row.cells.iter().any(|cell| names_axis(cell, "y"));
        let score = rows.iter().filter(|row| has_a_pair(row) || is_header(row)).count();
        if score > best.0 {
            best = (score, delimiter, rows);
        }
    }
    ensure!(best.0 > 0, NO_POINTS);
    Ok((best.1, best.2))
}

fn has_a_pair(row: &Row) -> bool {
    numbers(row) >= 2
}

fn numbers(row: &Row) -> usize {
    row.cells.iter().filter(|cell| !is_comment(row) && number(cell).is_some()).count()
}

/// A spreadsheet's errors, such as #N/A and #DIV/0!, are not comments: they stand for lost values.
fn is_comment(row: &Row) -> bool {
    let first = &row.cells[0];
    let is_error = !first.contains(' ') && (first.ends_with(['!', '?']) || first == "#N/A");
    first.starts_with('#') && !is_error || first.starts_with("```")
}

/// Matches "x", "X (px)", "pos_x" and the like.
fn names_axis(cell: &str, axis: &str) -> bool {
    let words = || cell.split(|letter: char| !letter.is_alphanumeric());
    let is = |wanted| words().any(|word| word.eq_ignore_ascii_case(wanted));
    is(axis) && !(is("x") && is("y"))
}

fn unnamed_columns(rows: &[Row]) -> Result<[usize; 2]> {
    let is_used = |&column: &usize| {
        let mut rows = rows.iter().filter(|row| !is_comment(row));
        rows.any(|row| row.cells.get(column).is_some_and(|cell| number(cell).is_some()))
    };
    let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let columns: Vec<usize> = (0..widest).filter(is_used).collect();
    columns.try_into().map_err(|columns: Vec<_>| {
        anyhow!("{} columns hold numbers: add a header line that names x and y", columns.len())
    })
}

fn number(cell: &str) -> Option<f64> {
    let plain = cell.replace(',', ".").replace('\u{2212}', "-");
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

fn coordinate(cell: &str, delimiter: u8, axis: &str, limit: u32) -> Result<u32> {
    let Some(value) = number(cell) else { bail!("{axis} is {cell:?}, which is not a number") };
    // Each of these is a thousands separator in some spreadsheets that write this delimiter.
    let marks: &[char] = if delimiter == b';' { &['.', ','] } else { &[','] };
    if let Some((whole, part)) = cell.split_once(marks)
        && part.len() == 3
        && whole.parse().is_ok_and(|thousands: u32| (1..=limit / 1000).contains(&thousands))
    {
        bail!(
            "{axis} is {cell:?}, which could be {value} or {whole}{part}: \
             save the file with commas between columns and no thousands separator"
        );
    }
    ensure!(value >= 0.0, "{axis} is {cell}, but points are pixels, which count from 0");
    ensure!(value < f64::from(limit), "{axis} is {cell}, but the frame ends at {limit}");
    Ok(value as u32)
}
