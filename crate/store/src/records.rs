//! Rows as bytes. Each is its length, the hash of its key, and its cells, so that it can be skipped or found without
//! being read. A length of 0 marks the start of another reply. Numbers are LEB128.

use rustc_hash::FxHashMap;
use tributary_rows::{Dictionary, Kind, Rows, TermId, UNBOUND};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// The first byte of a cell.
const NOTHING: u8 = 0;
const IRI: u8 = 1;
const STRING: u8 = 2;
const TAGGED: u8 = 3;
const TYPED: u8 = 4;
const XSD_TYPED: u8 = 5;
const BLANK: u8 = 6;
const TRIPLE: u8 = 7;

fn write_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn read_number(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

fn write_text(out: &mut Vec<u8>, text: &str) {
    write_number(out, text.len() as u64);
    out.extend_from_slice(text.as_bytes());
}

fn read_text<'a>(bytes: &mut &'a [u8]) -> Option<&'a str> {
    let length = usize::try_from(read_number(bytes)?).ok()?;
    std::str::from_utf8(bytes.split_off(..length)?).ok()
}

fn write_cell(out: &mut Vec<u8>, id: TermId, terms: &Dictionary) {
    if id == UNBOUND {
        return out.push(NOTHING);
    }
    let (tag, annotation) = match terms.kind(id) {
        Kind::Iri => (IRI, None),
        Kind::String => (STRING, None),
        Kind::Tagged => (TAGGED, Some(terms.text(terms.extra(id)))),
        Kind::Typed => {
            let datatype = terms.text(terms.extra(id));
            datatype.strip_prefix(XSD).map_or((TYPED, Some(datatype)), |name| (XSD_TYPED, Some(name)))
        }
        Kind::Blank => {
            out.push(BLANK);
            return write_number(out, id.into());
        }
        Kind::Triple => {
            out.push(TRIPLE);
            return terms.parts(id).into_iter().flatten().for_each(|part| write_cell(out, part, terms));
        }
    };
    out.push(tag);
    write_text(out, terms.text(id));
    if let Some(annotation) = annotation {
        write_text(out, annotation);
    }
}

/// The values of some columns, as they are stored.
#[derive(Default)]
pub struct Key {
    pub(crate) hash: u64,
    pub(crate) cells: Vec<u8>,
}

impl Key {
    pub fn new(cells: impl IntoIterator<Item = TermId>, terms: &Dictionary) -> Self {
        let mut key = Self::default();
        key.set(cells, terms);
        key
    }

    pub(crate) fn set(&mut self, cells: impl IntoIterator<Item = TermId>, terms: &Dictionary) {
        self.cells.clear();
        cells.into_iter().for_each(|id| write_cell(&mut self.cells, id, terms));
        self.hash = if self.cells.is_empty() { 0 } else { twox_hash::XxHash64::oneshot(0, &self.cells) };
    }
}

#[derive(Clone, Copy)]
pub enum Record<'a> {
    NextReply,
    Row { key_hash: u64, cells: &'a [u8] },
}

impl<'a> Record<'a> {
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let Self::Row { key_hash, cells } = self else { return out.push(0) };
        write_number(out, cells.len() as u64 + 1);
        write_number(out, key_hash);
        out.extend_from_slice(cells);
    }

    /// Takes one off the front.
    pub(crate) fn read(bytes: &mut &'a [u8]) -> Option<Self> {
        let Some(length) = usize::try_from(read_number(bytes)?).ok()?.checked_sub(1) else {
            return Some(Self::NextReply);
        };
        Some(Self::Row { key_hash: read_number(bytes)?, cells: bytes.split_off(..length)? })
    }
}

pub(crate) fn write_cells(out: &mut Vec<u8>, row: &[TermId], columns: &[usize], terms: &Dictionary) {
    out.clear();
    columns.iter().for_each(|column| write_cell(out, row[*column], terms));
}

/// Reads the rows of one segment, and gives them blank nodes that no other rows have.
pub struct RowDecoder {
    /// Where each stored cell goes.
    columns: Vec<usize>,
    row: Vec<TermId>,
    blank_nodes: FxHashMap<u64, TermId>,
    datatype: String,
}

impl RowDecoder {
    pub fn new(columns: Vec<usize>) -> Self {
        let row = vec![UNBOUND; columns.len()];
        Self { columns, row, blank_nodes: FxHashMap::default(), datatype: XSD.to_owned() }
    }

    /// Adds a row. `None` if the cells are not one.
    pub fn decode(&mut self, mut cells: &[u8], rows: &mut Rows, terms: &mut Dictionary) -> Option<()> {
        for at in 0..self.columns.len() {
            self.row[self.columns[at]] = self.cell(&mut cells, terms, 0)?;
        }
        cells.is_empty().then(|| _ = rows.push(&self.row))
    }

    fn cell(&mut self, bytes: &mut &[u8], terms: &mut Dictionary, depth: u32) -> Option<TermId> {
        Some(match *bytes.split_off_first()? {
            NOTHING => UNBOUND,
            IRI => terms.iri(read_text(bytes)?),
            STRING => terms.string(read_text(bytes)?),
            TAGGED => terms.tagged(read_text(bytes)?, read_text(bytes)?),
            TYPED => terms.typed(read_text(bytes)?, read_text(bytes)?),
            XSD_TYPED => {
                let text = read_text(bytes)?;
                self.datatype.truncate(XSD.len());
                self.datatype.push_str(read_text(bytes)?);
                terms.typed(text, &self.datatype)
            }
            BLANK => *self.blank_nodes.entry(read_number(bytes)?).or_insert_with(|| terms.blank(true)),
            TRIPLE if depth < tributary_rows::MAX_TRIPLE_DEPTH => {
                let mut part = || self.cell(bytes, terms, depth + 1);
                let parts = [part()?, part()?, part()?];
                terms.triple(parts)?
            }
            _ => return None,
        })
    }
}
