//! REGEX and REPLACE, with each pattern compiled once.

use super::{Evaluator, Value, strings};
use crate::warning::Warning;
use oxrdf::Literal;
use regex::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

const MOST_CACHED: usize = 64;

type PatternAndFlags = (String, String);

#[derive(Default)]
pub struct Cache(RefCell<FxHashMap<PatternAndFlags, Option<Rc<Regex>>>>);

fn compile(pattern: &str, flags: &str) -> Result<Regex, String> {
    if let Some(flag) = flags.chars().find(|flag| !"smixq".contains(*flag)) {
        return Err(format!("there is no flag {flag}"));
    }
    let pattern = match (flags.contains('q'), flags.contains('x')) {
        (true, _) => regex::escape(pattern),
        (_, true) => without_spaces(pattern),
        _ => pattern.to_owned(),
    };
    let mut builder = RegexBuilder::new(&pattern);
    builder
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'));
    builder.build().map_err(|error| {
        error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
    })
}

/// XPath's `x` flag keeps the spaces within `[…]`, and has no comments.
fn without_spaces(pattern: &str) -> String {
    let (mut in_class, mut escaped) = (false, false);
    let keep = |c: &char| {
        in_class = if escaped { in_class } else { *c == '[' || (in_class && *c != ']') };
        escaped = *c == '\\' && !escaped;
        in_class || !matches!(c, ' ' | '\t' | '\n' | '\r')
    };
    pattern.chars().filter(keep).collect()
}

/// From XPath's `$1` and `\$` to the regex crate's `${1}` and `$$`.
fn template(replacement: &str, groups: usize) -> Option<String> {
    let (mut text, mut chars) = (String::new(), replacement.chars().peekable());
    while let Some(c) = chars.next() {
        match c {
            '\\' => text.push_str(if chars.next().filter(|next| matches!(next, '$' | '\\'))? == '$' {
                "$$"
            } else {
                "\\"
            }),
            '$' => {
                let mut group = chars.next()?.to_digit(10)? as usize;
                while let Some(longer) = chars
                    .peek()
                    .and_then(|c| c.to_digit(10))
                    .map(|digit| group * 10 + digit as usize)
                    .filter(|longer| *longer < groups)
                {
                    group = longer;
                    chars.next();
                }
                text.push_str(&format!("${{{group}}}"));
            }
            _ => text.push(c),
        }
    }
    Some(text)
}

impl Evaluator {
    fn pattern(&self, pattern: Value, flags: &str) -> Option<Rc<Regex>> {
        let mut cache = self.patterns.0.borrow_mut();
        if cache.len() >= MOST_CACHED {
            cache.clear();
        }
        let compiled = cache.entry((self.simple_string(pattern)?, flags.to_owned())).or_insert_with_key(|(pattern, flags)| {
            let warn = |why: &String| {
                let warning = Warning::new("invalid-regex", format!("the regular expression {pattern:?} cannot be used ({why}), so each call is an error"));
                // These, back-references for one, may be valid in XPath. The rest are errors by the Recommendation too.
                (self.warn)(if ["not supported", "size limit", "unrecognized", "not found"].iter().any(|words| why.contains(words)) { warning.incomplete() } else { warning });
            };
            compile(pattern, flags).inspect_err(warn).ok().map(Rc::new)
        });
        compiled.clone()
    }

    fn text(&self, value: Value) -> Option<Literal> {
        self.literal(value).filter(strings::is_text)
    }

    fn flags(&self, value: Option<Value>) -> Option<String> {
        value.map_or(Some(String::new()), |flags| self.simple_string(flags))
    }

    pub(super) fn regex(&self, arguments: Vec<Value>) -> Option<Value> {
        let mut arguments = arguments.into_iter();
        let (text, pattern) = (self.text(arguments.next()?)?, arguments.next()?);
        Some(Value::Boolean(self.pattern(pattern, &self.flags(arguments.next())?)?.is_match(text.value())))
    }

    pub(super) fn replace(&self, arguments: Vec<Value>) -> Option<Value> {
        let mut arguments = arguments.into_iter();
        let (text, pattern, replacement) =
            (self.text(arguments.next()?)?, arguments.next()?, self.simple_string(arguments.next()?)?);
        let flags = self.flags(arguments.next())?;
        let pattern = self.pattern(pattern, &flags)?;
        let template = if flags.contains('q') {
            replacement.replace('$', "$$")
        } else {
            template(&replacement, pattern.captures_len())?
        };
        let (mut replaced, mut copied) = (String::new(), 0);
        for captures in pattern.captures_iter(text.value()) {
            let found = captures.get(0)?;
            self.fits(
                replaced.len().saturating_add(found.len().saturating_mul(template.matches('{').count())),
            )?;
            replaced.push_str(&text.value()[copied..found.start()]);
            captures.expand(&template, &mut replaced);
            copied = found.end();
        }
        replaced.push_str(&text.value()[copied..]);
        Some(strings::like(&text, replaced).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flags_mean_what_they_do_in_xpath() {
        for (pattern, flags, text, matches) in [
            ("a.c", "q", "abc", false),
            ("A.C", "qi", "a.c", true),
            ("a b[ ]c", "x", "ab c", true),
            ("a#b", "x", "a", false),
            ("a.b", "", "a\nb", false),
            ("a.b", "s", "a\nb", true),
            ("^b$", "m", "a\nb", true),
        ] {
            assert_eq!(compile(pattern, flags).unwrap().is_match(text), matches, "/{pattern}/{flags}");
        }
        assert_eq!(compile("a", "g").unwrap_err(), "there is no flag g");
    }

    #[test]
    fn a_replacement_names_only_groups_that_exist() {
        assert_eq!(template("$12x", 3).as_deref(), Some("${1}2x"));
        assert_eq!(template("$12x", 13).as_deref(), Some("${12}x"));
        assert_eq!(template(r"\$1\\", 2).as_deref(), Some(r"$$1\"));
        assert_eq!([template("$", 2), template("$x", 2), template(r"\n", 2)], [None, None, None]);
    }
}
