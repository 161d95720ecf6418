//! A dump is often an array of documents that all name one context. The parser would process that context anew for
//! each, which takes milliseconds with one of schema.org's size.

use json_event_parser::{JsonEvent, SliceJsonParser, WriterJsonSerializer};

/// The parser holds all of a `@graph` at once, but only one member of an array.
const MAX_BYTES: usize = 16 << 20;

/// Such an array as one `@graph` under that context. `None` for any other document.
pub fn hoisted(text: &[u8]) -> Option<Vec<u8>> {
    if text.len() > MAX_BYTES || !text.trim_ascii_start().starts_with(b"[") {
        return None;
    }
    let (mut parser, mut writer) = (SliceJsonParser::new(text), WriterJsonSerializer::new(Vec::new()));
    writer.serialize_event(JsonEvent::StartObject).ok()?;
    writer.serialize_event(JsonEvent::ObjectKey("@graph".into())).ok()?;
    let (mut url, mut depth, mut documents, mut contexts) = (None::<String>, 0, 0, 0);
    loop {
        let event = parser.parse_next().ok()?;
        match &event {
            JsonEvent::Eof => break,
            JsonEvent::ObjectKey(key) if depth == 2 && key == "@context" => {
                let JsonEvent::String(named) = parser.parse_next().ok()? else { return None };
                contexts += 1;
                if contexts != documents || *url.get_or_insert_with(|| named.to_string()) != *named {
                    return None;
                }
                continue;
            }
            JsonEvent::StartObject | JsonEvent::StartArray => {
                documents += usize::from(depth == 1);
                depth += 1;
            }
            JsonEvent::EndObject | JsonEvent::EndArray => depth -= 1,
            _ => {}
        }
        writer.serialize_event(event).ok()?;
    }
    let url = url.filter(|_| contexts == documents && documents > 1)?;
    for event in
        [JsonEvent::ObjectKey("@context".into()), JsonEvent::String(url.into()), JsonEvent::EndObject]
    {
        writer.serialize_event(event).ok()?;
    }
    writer.finish().ok()
}
