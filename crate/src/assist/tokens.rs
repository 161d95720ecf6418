//! Text to tokens, for an editor. Unlike the parser's lexer it keeps comments, and takes the start of an IRI, a
//! variable or a name for one.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Comment,
    Iri,
    UnclosedIri,
    PrefixedName,
    Variable,
    String,
    LanguageTag,
    Number,
    Word,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// In bytes.
    pub start: usize,
    pub starts_line: bool,
}

impl Token<'_> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Iri | Kind::PrefixedName)
    }
}

/// The last token is always `End`.
pub fn tokenise(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text);
    loop {
        let trimmed =
            rest.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
        let starts_line = tokens.is_empty() || rest[..rest.len() - trimmed.len()].contains(['\n', '\r']);
        let (kind, length) = scan(trimmed);
        tokens.push(Token { kind, text: &trimmed[..length], start: text.len() - trimmed.len(), starts_line });
        if kind == Kind::End {
            return tokens;
        }
        rest = &trimmed[length..];
    }
}

fn length_of(text: &str, accepts: fn(char) -> bool) -> usize {
    text.find(|c| !accepts(c)).unwrap_or(text.len())
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\u{b7}' | '\u{300}'..='\u{36f}')
}

fn scan(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    let rest = &text[first.len_utf8()..];
    match first {
        '#' => (Kind::Comment, length_of(text, |c| c != '\n' && c != '\r')),
        '<' if rest.starts_with('<') => (Kind::Symbol, 2),
        '<' => iri(rest),
        '"' | '\'' => (Kind::String, string(text.as_bytes())),
        '?' | '$' => (Kind::Variable, 1 + length_of(rest, is_letter)),
        '@' => (Kind::LanguageTag, 1 + length_of(rest, |c| c == '-' || c.is_ascii_alphanumeric())),
        '^' if rest.starts_with('^') => (Kind::Symbol, 2),
        '0'..='9' => (Kind::Number, dotted_name(text)),
        _ if first == ':' || is_letter(first) => name(text),
        _ => (Kind::Symbol, first.len_utf8()),
    }
}

fn iri(rest: &str) -> (Kind, usize) {
    let length = length_of(rest, |c| c > ' ' && !"<>\"{}|^`".contains(c));
    if rest[length..].starts_with('>') {
        return (Kind::Iri, length + 2);
    }
    // It may be the `<` of a comparison, whose brackets must still count.
    (Kind::UnclosedIri, 1 + length_of(&rest[..length], |c| !"()?$".contains(c)))
}

fn string(bytes: &[u8]) -> usize {
    let quotes = if bytes.starts_with(&[bytes[0]; 3]) { &bytes[..3] } else { &bytes[..1] };
    let mut at = quotes.len();
    while at < bytes.len() {
        match bytes[at] {
            b'\\' => at += 1,
            b'\n' | b'\r' if quotes.len() == 1 => return at,
            _ if bytes[at..].starts_with(quotes) => return at + quotes.len(),
            _ => {}
        }
        at += 1;
    }
    bytes.len()
}

fn dotted_name(text: &str) -> usize {
    text[..length_of(text, |c| is_letter(c) || c == '.' || c == '-')].trim_end_matches('.').len()
}

fn name(text: &str) -> (Kind, usize) {
    let prefix = dotted_name(text);
    let Some(local) = text[prefix..].strip_prefix(':') else { return (Kind::Word, prefix) };
    let (mut length, mut is_escaped) = (0, false);
    for (at, c) in local.char_indices() {
        if !(is_letter(c) || "-.:%\\".contains(c) || (is_escaped && c.is_ascii_punctuation())) {
            break;
        }
        if c != '.' || is_escaped {
            length = at + c.len_utf8();
        }
        is_escaped = c == '\\';
    }
    (Kind::PrefixedName, prefix + 1 + length)
}
