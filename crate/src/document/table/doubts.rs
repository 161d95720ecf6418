//! Rows that are read as they stand, but may not be what they were taken for.

use super::records::{Record, Records};

const SAMPLE_ROWS: usize = 200;
const TOTALS: [&str; 9] =
    ["total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale", "итого"];

/// A number or a date.
fn is_figure(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.bytes().all(|byte| b"0123456789.,-+/".contains(&byte))
}

/// Why `header` may not be one, given the rows `below` it.
pub fn about_header(header: &Record<'_>, below: Records<'_>) -> Option<String> {
    // Years do head columns.
    let is_year = |title: &str| title.parse().is_ok_and(|year: u32| (1800..2200).contains(&year));
    if header.cells.iter().any(|title| is_figure(title) && !is_year(title)) {
        return Some("it looks like data".to_owned());
    }
    let rows = below.sample(SAMPLE_ROWS);
    let [first, later @ ..] = &rows[..] else { return None };
    let holds_figures = |column: usize| {
        let cells = || later.iter().filter_map(|row| row.cells.get(column)).filter(|cell| !cell.is_empty());
        cells().count() > 1 && cells().all(|cell| is_figure(cell))
    };
    let heads_figures = !first.cells.iter().any(|cell| is_figure(cell))
        && first.cells.iter().enumerate().any(|(column, cell)| !cell.is_empty() && holds_figures(column));
    // With one column, only the empty row below it tells a title from a header.
    let follows_gap = header.extent() == 1
        && first.line > header.line + 1
        && later.first().is_some_and(|second| second.line == first.line + 1);
    (heads_figures || follows_gap)
        .then(|| format!("line {}, which was read as a row, looks like titles or units", first.line))
}

pub fn is_total(row: &Record<'_>) -> bool {
    let label = row.cells.iter().find(|cell| !cell.is_empty());
    label.is_some_and(|label| TOTALS.contains(&label.trim_end_matches(':').to_lowercase().as_str()))
        && row.cells.iter().any(|cell| is_figure(cell))
}
