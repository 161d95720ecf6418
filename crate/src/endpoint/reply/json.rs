//! SPARQL results in JSON.

use super::json_cursor::{Cursor, Stop};
use super::{Cells, ReadError, is_node_id};
use crate::solutions::{Dictionary, Kind, MAX_TRIPLE_DEPTH, PlainTerm, Rows, TermId, UNBOUND};
use std::borrow::Cow;

#[derive(Default)]
pub struct Place {
    level: Level,
    seen_head: bool,
    seen_rows: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Level {
    #[default]
    Start,
    Document,
    Results,
    Bindings,
    End,
}

struct Reader<'r, 'a, 'c> {
    cursor: Cursor<'a>,
    cells: &'r mut Cells<'c>,
    terms: &'r mut Dictionary,
    row: Vec<TermId>,
    /// The cells that are interned together, once the chunk has been read.
    deferred: Vec<PlainTerm<'a>>,
}

/// Reads as many whole pieces as there are, and says how many bytes they took.
pub fn read(
    place: &mut Place,
    bytes: &[u8],
    last: bool,
    cells: &mut Cells<'_>,
    terms: &mut Dictionary,
    rows: &mut Rows,
) -> (usize, Result<(), ReadError>) {
    let row = vec![UNBOUND; rows.width()];
    let mut reader = Reader { cursor: Cursor::new(bytes), row, deferred: Vec::new(), cells, terms };
    let (used, stop) = loop {
        let start = reader.cursor.at;
        match reader.piece(place, rows) {
            Ok(()) => reader.cells.quirks.has_bad_encoding |= reader.cursor.met_bad_encoding,
            Err(stop) => break (start, stop),
        }
    };
    let in_whole_rows = reader.deferred.partition_point(|term| term.cell < rows.cells().len());
    reader.terms.intern_all(&reader.deferred[..in_whole_rows], rows.cells_mut());
    let whole = place.level == Level::End && place.seen_rows;
    let outcome = match stop {
        Stop::Short if !last || whole => Ok(()),
        _ if place.seen_rows || place.level == Level::Results => Err(ReadError::Broken),
        Stop::Short if place.level != Level::End => Err(ReadError::Broken),
        _ if place.seen_head && place.level != Level::End => Err(ReadError::Broken),
        _ => Err(ReadError::NotResults),
    };
    // Until it has shown itself to be results, all of it is kept, to be quoted.
    if !place.seen_rows {
        *place = Place::default();
        return (0, outcome);
    }
    (used, outcome)
}

impl<'a> Reader<'_, 'a, '_> {
    fn piece(&mut self, place: &mut Place, rows: &mut Rows) -> Result<(), Stop> {
        place.level = match place.level {
            Level::Bindings => {
                self.cursor.eat(b',')?;
                if self.cursor.eat(b']')? {
                    Level::Results
                } else {
                    self.solution(rows.cells().len())?;
                    rows.push(&self.row);
                    Level::Bindings
                }
            }
            Level::Start => self.cursor.expect(b'{').map(|()| Level::Document)?,
            Level::Document => match self.cursor.member()?.as_deref() {
                None => Level::End,
                Some("results") => self.cursor.expect(b'{').map(|()| Level::Results)?,
                // A failure that a server noticed after it had begun.
                Some("exception" | "error") if place.seen_rows && self.cursor.peek()? != b'n' => {
                    return Err(Stop::Invalid);
                }
                Some(name) => {
                    place.seen_head |= name == "head";
                    self.cursor.skip_value().map(|()| Level::Document)?
                }
            },
            Level::Results => match self.cursor.member()?.as_deref() {
                None => Level::Document,
                Some("bindings") => {
                    self.cursor.expect(b'[')?;
                    place.seen_rows = true;
                    Level::Bindings
                }
                Some(name) => {
                    // Members of a 2006 draft, which Virtuoso still writes.
                    self.cells.quirks.is_rdf_1_0 |= name == "ordered";
                    self.cursor.skip_value().map(|()| Level::Results)?
                }
            },
            Level::End => return self.cursor.peek().and(Err(Stop::Invalid)),
        };
        Ok(())
    }

    fn solution(&mut self, first_cell: usize) -> Result<(), Stop> {
        self.cursor.expect(b'{')?;
        // Most servers write the cells in the order of the columns, and then no name has to be read and looked up.
        for column in 0..self.row.len() {
            let is_next = self.cursor.skip_name(&self.cells.columns[column]);
            self.row[column] =
                if is_next && !self.defer(first_cell + column) { self.term(0)? } else { UNBOUND };
        }
        if self.cursor.skip(b"}") {
            return Ok(());
        }
        while let Some(name) = self.cursor.member()? {
            match self.cells.column(name.as_bytes()) {
                Some(column) if self.cursor.peek()? == b'{' => self.row[column] = self.term(0)?,
                Some(_) if self.cursor.peek()? != b'n' => return Err(Stop::Invalid),
                _ => self.cursor.skip_value()?,
            }
        }
        Ok(())
    }

    /// Takes the next term if it is an IRI or a simple string, spelt as most servers spell them.
    #[inline(always)]
    fn defer(&mut self, cell: usize) -> bool {
        let start = self.cursor.at;
        let is_iri = self.cursor.skip(br#"{"type":"uri","value":""#);
        if (is_iri || self.cursor.skip(br#"{"type":"literal","value":""#))
            && let Some(text) = self.cursor.rest_of_plain_string()
            && self.cursor.skip(b"}")
            && !is_node_id(text)
        {
            self.deferred.push(PlainTerm { kind: if is_iri { Kind::Iri } else { Kind::String }, text, cell });
            return true;
        }
        self.cursor.at = start;
        false
    }

    fn term(&mut self, depth: u32) -> Result<TermId, Stop> {
        self.cursor.expect(b'{')?;
        let (mut kind, mut notes) = (Cow::Borrowed(""), [const { Cow::Borrowed("") }; 3]);
        let (mut value, mut triple) = (None, None);
        while let Some(name) = self.cursor.member()? {
            match &*name {
                "type" => kind = self.cursor.string()?,
                "value" if self.cursor.peek()? == b'{' => triple = Some(self.triple(depth + 1)?),
                "value" => value = Some(self.cursor.scalar()?),
                "datatype" => notes[0] = self.cursor.scalar()?,
                "xml:lang" | "lang" => notes[1] = self.cursor.scalar()?,
                "its:dir" => notes[2] = self.cursor.scalar()?,
                _ => self.cursor.skip_value()?,
            }
        }
        match (&*kind, value) {
            ("uri" | "iri", Some(iri)) => Ok(self.cells.iri(&iri, self.terms)),
            ("literal" | "typed-literal", Some(value)) => Ok(self.cells.literal(
                &value,
                notes.each_ref().map(|note| &**note),
                kind == "typed-literal",
                self.terms,
            )),
            ("bnode", Some(label)) => Ok(self.cells.blank(&label, self.terms)),
            ("" | "unbound", None) if triple.is_none() => Ok(UNBOUND),
            _ => triple.ok_or(Stop::Invalid),
        }
    }

    fn triple(&mut self, depth: u32) -> Result<TermId, Stop> {
        if depth > MAX_TRIPLE_DEPTH {
            return Err(Stop::Invalid);
        }
        self.cursor.expect(b'{')?;
        let mut parts = [UNBOUND; 3];
        while let Some(name) = self.cursor.member()? {
            let at = ["subject", "predicate", "object"]
                .iter()
                .position(|part| *part == name)
                .ok_or(Stop::Invalid)?;
            parts[at] = self.term(depth)?;
        }
        self.terms.triple(parts).ok_or(Stop::Invalid)
    }
}
