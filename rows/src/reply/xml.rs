//! SPARQL results in XML.

use super::columns::Lookup;
use super::{Cells, ReadError};
use crate::{Dictionary, Rows, TermId, UNBOUND};
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;

#[derive(Clone, Copy, Default)]
pub struct Place {
    seen_root: bool,
    seen_rows: bool,
    closed: bool,
}

/// The row being read.
#[derive(Default)]
struct Row {
    cells: Vec<TermId>,
    column: Option<usize>,
    /// The names of its bindings that belong to no column.
    strays: Vec<String>,
    text: String,
    notes: [String; 3],
    /// The parts of the triple terms that are open.
    triples: Vec<Vec<TermId>>,
}

/// Reads as many whole rows as there are, and says how many bytes they took.
pub fn read(
    place: &mut Place,
    bytes: &[u8],
    last: bool,
    cells: &mut Cells<'_>,
    terms: &mut Dictionary,
    rows: &mut Rows,
) -> (usize, Result<(), ReadError>) {
    let mut reader = reader_of(bytes);
    let (mut row, mut now, mut used, mut bad_encoding) = (Row::default(), *place, 0, false);
    let mut decode = |bytes: &[u8]| {
        let text = String::from_utf8_lossy(bytes);
        bad_encoding |= matches!(text, Cow::Owned(_));
        text.into_owned()
    };
    let mut valid = true;
    while valid {
        match reader.read_event() {
            Ok(Event::Start(tag)) if !now.seen_root && tag.local_name().as_ref() != b"sparql" => {
                return (0, Err(ReadError::NotResults));
            }
            Ok(Event::Start(tag)) if tag.local_name().as_ref() == b"binding" && !now.closed => {
                let Some(name) = attribute(&tag, "name") else {
                    valid = false;
                    break;
                };
                if let Lookup::NeedsHead = cells.columns.find(&name) {
                    if !last {
                        break;
                    }
                    cells.columns.set_head(variables(bytes));
                }
                row.column = match cells.columns.find(&name) {
                    Lookup::Column(column) => Some(column),
                    _ => None,
                };
                row.strays.extend(row.column.is_none().then_some(name));
            }
            Ok(Event::Start(tag)) => {
                now.seen_root = true;
                now.seen_rows |= tag.local_name().as_ref() == b"results";
                valid = !now.closed;
                row.open(&tag, cells, rows.width());
            }
            Ok(Event::End(tag)) => match tag.local_name().as_ref() {
                b"head" => cells.columns.set_head(variables(&bytes[..reader.buffer_position() as usize])),
                b"result" if !row.can_drop_strays(cells) => valid = false,
                b"result" if row.cells.len() == rows.width() => {
                    rows.push(&row.cells);
                    (*place, used) = (now, reader.buffer_position() as usize);
                }
                b"sparql" => now.closed = true,
                name => valid = row.close(name, cells, terms).is_some(),
            },
            // Text that runs to the end of the buffer may stop within a character or an entity.
            Ok(Event::Text(text)) if reader.buffer_position() as usize == bytes.len() => {
                valid = !now.closed || text.trim_ascii().is_empty()
            }
            Ok(Event::Text(text)) => match quick_xml::escape::unescape(&decode(&text)) {
                Ok(text) => row.text.push_str(&text),
                Err(_) => valid = false,
            },
            Ok(Event::CData(text)) => row.text.push_str(&decode(&text)),
            Ok(Event::Eof) => break,
            Ok(_) => {}
            // An unfinished tag looks the same as a broken one until the end.
            Err(_) if !last => break,
            Err(_) => valid = false,
        }
    }
    cells.quirks.has_bad_encoding |= bad_encoding;
    let outcome = match (valid && (!last || now.closed), now.seen_root) {
        (true, _) if last && !now.seen_rows => Err(ReadError::NotResults),
        (true, _) => Ok(()),
        (false, true) => Err(ReadError::Broken),
        (false, false) => Err(ReadError::NotResults),
    };
    (used, outcome)
}

fn reader_of(bytes: &[u8]) -> quick_xml::Reader<&[u8]> {
    let mut reader = quick_xml::Reader::from_reader(bytes);
    let config = reader.config_mut();
    // Reading starts again after the last whole row, where the outer elements are already open.
    (config.check_end_names, config.allow_unmatched_ends, config.expand_empty_elements) = (false, true, true);
    reader
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.attributes().with_checks(false).flatten().collect::<Vec<_>>().into_iter();
    let found = attributes.find(|attribute| attribute.key.local_name().as_ref() == name.as_bytes())?;
    Some(quick_xml::escape::unescape(&String::from_utf8_lossy(&found.value)).ok()?.into_owned())
}

/// The names in the head, wherever in `bytes` it is.
fn variables(bytes: &[u8]) -> Vec<String> {
    let (mut reader, mut names) = (reader_of(bytes), Vec::new());
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) if tag.local_name().as_ref() == b"variable" => {
                names.extend(attribute(&tag, "name"))
            }
            Ok(Event::Eof) | Err(_) => return names,
            Ok(_) => {}
        }
    }
}

impl Row {
    fn can_drop_strays(&mut self, cells: &mut Cells<'_>) -> bool {
        self.strays.drain(..).all(|stray| {
            let is_bound: Vec<bool> = self.cells.iter().map(|id| *id != UNBOUND).collect();
            cells.columns.can_drop(&stray, &is_bound)
        })
    }

    fn open(&mut self, tag: &BytesStart<'_>, cells: &mut Cells<'_>, width: usize) {
        self.text.clear();
        match tag.local_name().as_ref() {
            b"results" => cells.quirks.is_rdf_1_0 |= attribute(tag, "ordered").is_some(),
            b"result" => self.cells = vec![UNBOUND; width],
            b"literal" => {
                self.notes = ["datatype", "lang", "dir"].map(|name| attribute(tag, name).unwrap_or_default())
            }
            b"triple" => self.triples.push(Vec::new()),
            _ => {}
        }
    }

    fn close(&mut self, name: &[u8], cells: &mut Cells<'_>, terms: &mut Dictionary) -> Option<()> {
        let id = match name {
            b"uri" => cells.iri(self.text.trim(), terms),
            b"bnode" => cells.blank(self.text.trim(), terms),
            b"literal" => {
                let notes = self.notes.each_ref().map(String::as_str);
                let (kind, text, extra) = cells.literal(&self.text, notes, false, terms);
                terms.intern(kind, text, extra)
            }
            b"triple" => terms.triple(self.triples.pop()?.try_into().ok()?)?,
            _ => return Some(()),
        };
        match (self.triples.last_mut(), self.column) {
            (Some(parts), _) => parts.push(id),
            (None, Some(column)) => *self.cells.get_mut(column)? = id,
            (None, None) => {}
        }
        Some(())
    }
}
