//! Reads a table of x,y points, as spreadsheets and scripts save it, into a mask.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use gstrobusthull::internal::mask::{MAX_SIDE, check_size};

use crate::input::{Raster, Samples, text};

/// A folder's text files are more often notes than points.
pub const LISTED_EXTENSIONS: &[&str] = &["csv", "tsv"];
pub const EXTENSIONS: &[&str] = &["csv", "tsv", "txt"];

/// A comma comes late, since it is the decimal mark in files that use the others.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// The rows that decide the delimiter and the columns.
const HEAD_ROWS: usize = 5000;

const NO_POINTS: &str = "no points found: each line needs two numbers, such as 12,34";

struct Row {
    line: u64,
    cells: Vec<String>,
}

/// Without a `size`, the frame reaches from the origin to the furthest point.
pub fn read(path: &Path, size: Option<[u32; 2]>) -> Result<Raster> {
    let mut points = parse(&text::decode(&std::fs::read(path)?), size.unwrap_or([MAX_SIDE; 2]))?;
    let values = || points.iter().flatten();
    if values().all(|&value| value <= 1.0) && values().any(|value| value.fract() > 0.0) {
        let size = size.context("all points lie between 0 and 1: give the frame that they are shares of, as --size 640x480")?;
        let scaled = |point: [f64; 2], axis: usize| {
            (point[axis] * f64::from(size[axis])).min(f64::from(size[axis] - 1))
        };
        points.iter_mut().for_each(|point| *point = [scaled(*point, 0), scaled(*point, 1)]);
    }
    let reach = |axis: usize| points.iter().map(|point| point[axis] as u32 + 1).max().unwrap_or(1);
    let [width, height] = size.unwrap_or([reach(0), reach(1)]);
    check_size(width, height)?;
    let mut pixels = vec![0; width as usize * height as usize];
    for [x, y] in points {
        pixels[y as usize * width as usize + x as usize] = 255;
    }
    Ok(Raster::new(width, height, 1, Samples::Narrow(pixels)))
}

fn parse(text: &str, size: [u32; 2]) -> Result<Vec<[f64; 2]>> {
    let (delimiter, head) = head_of(text)?;
    let first = head.iter().position(has_a_pair).unwrap_or(head.len());
    let header = head[..first].iter().enumerate().rev().find_map(|(index, row)| {
        let column = |axis| row.cells.iter().position(|cell| names_axis(cell, axis));
        Some((index + 1, [column("x")?, column("y")?]))
    });
    let (start, columns) = match header {
        Some(header) => header,
        None => {
            // A first point with one bad cell must not pass for a title.
            let is_data = |row: &&Row| row.cells.len() > 1 && numbers(row) > 0;
            let damaged = head[..first].iter().rev().take_while(is_data).count();
            (first - damaged, unnamed_columns(&head[first..])?)
        }
    };
    let header = header.map(|(start, _)| &head[start - 1].cells);
    let has_digits = |row: &Row| row.cells.iter().any(|cell| cell.contains(char::is_numeric));
    // A row of units may follow the header, and joined files repeat the header.
    let units = usize::from(head.get(start).is_some_and(|row| !has_digits(row)));
    let rows = rows(text, delimiter).skip(start + units);
    let points = rows.filter(|row| Some(&row.cells) != header && !is_comment(row)).map(|row| {
        let value = |axis: usize| {
            let cell = row.cells.get(columns[axis]).map_or("", String::as_str);
            coordinate(cell, delimiter, ["x", "y"][axis], size[axis])
        };
        let point = || {
            let fits = header.map_or(numbers(&row) <= 2, |header| row.cells.len() <= header.len());
            ensure!(fits, "it has more columns than the header, or than the first lines");
            Ok([value(0)?, value(1)?])
        };
        point().with_context(|| format!("line {}", row.line))
    });
    let points = points.collect::<Result<Vec<_>>>()?;
    ensure!(!points.is_empty(), NO_POINTS);
    Ok(points)
}

/// The delimiter that finds numbers in the most of the first rows, and those rows.
fn head_of(text: &str) -> Result<(u8, Vec<Row>)> {
    let is_header = |row: &Row| row.cells.iter().any(|cell| names_axis(cell, "y"));
    let score = |head: &[Row]| head.iter().filter(|row| has_a_pair(row) || is_header(row)).count();
    let head = |&delimiter| (delimiter, rows(text, delimiter).take(HEAD_ROWS).collect::<Vec<_>>());
    let best = DELIMITERS.iter().rev().map(head).max_by_key(|(_, head)| score(head));
    best.filter(|(_, head)| score(head) > 0).context(NO_POINTS)
}

/// The rows that are not blank.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true);
    // Text in memory that is cut at an ASCII delimiter gives no errors.
    reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(move |record| {
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"').trim().to_owned());
        let mut cells: Vec<_> = cells.filter(|c| delimiter != b' ' || !c.is_empty()).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        // NumPy writes a header as "# x y".
        if delimiter == b' ' && cells.len() > 1 && cells[0] == "#" {
            cells.remove(0);
            cells[0].insert_str(0, "# ");
        }
        let start = record.position().filter(|_| !cells.is_empty())?;
        let blank =
            text.as_bytes()[start.byte() as usize..].iter().take_while(|&&byte| byte == b'\n');
        Some(Row { line: start.line() + blank.count() as u64, cells })
    })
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

fn coordinate(cell: &str, delimiter: u8, axis: &str, limit: u32) -> Result<f64> {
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
    Ok(value)
}
