//! The user and password in a URL.

use std::borrow::Cow;
use std::ops::Range;

/// What stands before the `@` of a URL, still percent-encoded.
pub struct Login<'a> {
    user: &'a str,
    password: &'a str,
}

/// A URL's login, and the URL without it.
pub fn split_login(url: &str) -> (Option<Login<'_>>, Cow<'_, str>) {
    let split = || {
        let (scheme, rest) = url.split_once("://").filter(|(scheme, _)| !scheme.contains('/'))?;
        let (login, _) = rest.split(['/', '?', '#']).next()?.rsplit_once('@')?;
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        Some((Some(Login { user, password }), format!("{scheme}://{}", &rest[login.len() + 1..]).into()))
    };
    split().unwrap_or((None, url.into()))
}

impl Login<'_> {
    /// The value of an `Authorization` header (RFC 7617).
    pub fn authorization(&self) -> String {
        format!("Basic {}", self.token())
    }

    /// The user and the password.
    pub fn decoded(&self) -> (Vec<u8>, Vec<u8>) {
        (percent_decoded(self.user), percent_decoded(self.password))
    }

    fn token(&self) -> String {
        base64(&percent_decoded(&format!("{}:{}", self.user, self.password)))
    }

    /// A server's message without the password, which some repeat. A very short one is left, as it would
    /// match within ordinary words.
    pub fn conceal_in(&self, text: &str) -> String {
        let decoded = String::from_utf8_lossy(&percent_decoded(self.password)).into_owned();
        let secrets = [self.token(), self.password.to_owned(), decoded];
        secrets
            .iter()
            .filter(|secret| secret.len() > 3)
            .fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
    }
}

/// Any text, with each `://user:password@` in it cut to `://user@`.
pub fn without_passwords(text: &str) -> Cow<'_, str> {
    let (mut kept, mut copied) = (String::new(), 0);
    for start in text.match_indices("://").map(|(at, mark)| at + mark.len()) {
        if start >= copied
            && let Some(password) = password_in(&text[start..])
        {
            kept.push_str(&text[copied..start + password.start]);
            copied = start + password.end;
        }
    }
    if copied == 0 { text.into() } else { (kept + &text[copied..]).into() }
}

pub fn has_password(text: &str) -> bool {
    matches!(without_passwords(text), Cow::Owned(_))
}

/// Where the password is, with its colon, in text that starts with a URL's authority.
fn password_in(text: &str) -> Option<Range<usize>> {
    let ends_url = |c: char| c.is_whitespace() || matches!(c, '<' | '>' | '"');
    let authority = text.split(|c| ends_url(c) || matches!(c, '/' | '?' | '#')).next()?;
    let colon = authority.find(':').filter(|_| !authority.starts_with('['))?;
    let is_port = authority[colon + 1..].bytes().all(|byte| byte.is_ascii_digit());
    let end = match (authority.rfind('@'), authority.find('…')) {
        (Some(at), _) => at,
        // The text was shortened, perhaps within a password.
        (None, Some(cut)) => cut,
        (None, None) if is_port => return None,
        // A password with a character that needed encoding. The URL is invalid, and an error will quote it.
        (None, None) => text.split(ends_url).next()?.find('@')?,
    };
    (colon < end).then_some(colon..end)
}

fn percent_decoded(text: &str) -> Vec<u8> {
    percent_encoding::percent_decode_str(text).collect()
}

fn base64(bytes: &[u8]) -> String {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let encode = |group: &[u8]| {
        let bits = (0..3).fold(0, |bits, i| bits << 8 | usize::from(group.get(i).copied().unwrap_or(0)));
        [0, 1, 2, 3]
            .map(|i| if i <= group.len() { char::from(DIGITS[bits >> (18 - 6 * i) & 63]) } else { '=' })
    };
    bytes.chunks(3).flat_map(encode).collect()
}

/// Takes the passwords out of a value's text.
pub trait Redact: Sized {
    fn redact(&mut self);

    fn redacted(mut self) -> Self {
        self.redact();
        self
    }
}

impl Redact for String {
    fn redact(&mut self) {
        if let Cow::Owned(clean) = without_passwords(self) {
            *self = clean;
        }
    }
}

impl<T: Redact> Redact for Option<T> {
    fn redact(&mut self) {
        self.iter_mut().for_each(T::redact);
    }
}

impl<T: Redact> Redact for Vec<T> {
    fn redact(&mut self) {
        self.iter_mut().for_each(T::redact);
    }
}

/// Implements [`Redact`] for a type, by the fields that may hold a URL.
#[macro_export]
macro_rules! redact_fields {
    ($name:ty: $($field:ident),+) => {
        impl $crate::credentials::Redact for $name {
            fn redact(&mut self) {
                $($crate::credentials::Redact::redact(&mut self.$field);)+
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::{has_password, without_passwords};

    #[test]
    fn passwords_go_and_nothing_else_does() {
        for (text, expected) in [
            ("<http://u:p@a/> and https://v:q:r@b:8/x", "<http://u@a/> and https://v@b:8/x"),
            ("http://u:p@ss@a/", "http://u@a/"),
            ("http://u:p/s#s@a/", "http://u@a/"),
            ("SERVICE <http://u:pass…", "SERVICE <http://u…"),
            ("http://proxy/?to=http://u:p@a/", "http://proxy/?to=http://u@a/"),
        ] {
            assert_eq!(without_passwords(text), expected);
        }
        for text in ["http://a:80/x@y", "http://u@a:80/", "http://[::1]:8/@", "http://a:80: see me@b", "://"]
        {
            assert!(!has_password(text), "{text}");
        }
    }
}
