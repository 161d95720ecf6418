//! Digest authentication (RFC 7616, and RFC 2617 before it): what a challenge asks for, and the answer to it.

use http_auth::{ChallengeParser, ChallengeRef};
use md5::Md5;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_encode};
use sha2::{Digest, Sha256, Sha512_256};
use std::cell::Cell;

/// Makes `Authorization` headers. It is a trait so that the code stays in its part of the download.
pub(crate) trait Signer {
    /// Gives the header, and the URL in the spelling that it vouches for.
    fn sign(&self, method: &str, url: &str) -> (String, String);
    fn nonce(&self) -> &str;
}

type Hash = fn(&[&[u8]]) -> String;

fn hash<D: Digest>(fields: &[&[u8]]) -> String {
    D::digest(fields.join(&b':')).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn field(challenge: &ChallengeRef<'_>, name: &str) -> Option<String> {
    let (_, value) = challenge.params.iter().find(|(key, _)| key.eq_ignore_ascii_case(name))?;
    Some(value.to_unescaped())
}

pub(crate) struct Answer {
    /// The server has no quarrel with the password, only with the age of the last nonce.
    pub is_stale: bool,
    hash: Hash,
    /// The hash that stands for the login.
    secret: String,
    nonce: String,
    /// `None` for a server that names no `qop`, and so takes neither this nor a count.
    client_nonce: Option<String>,
    count: Cell<u32>,
    /// Those that are the same in each request.
    fields: String,
}

impl Answer {
    /// To the first challenge in a `WWW-Authenticate` header that can be answered.
    pub fn to(header: &str, user: &[u8], password: &[u8], client_nonce: &str) -> Option<Self> {
        ChallengeParser::new(header)
            .map_while(Result::ok)
            .filter(|challenge| challenge.scheme.eq_ignore_ascii_case("digest"))
            .find_map(|challenge| Self::new(&challenge, user, password, client_nonce))
    }

    fn new(challenge: &ChallengeRef<'_>, user: &[u8], password: &[u8], client_nonce: &str) -> Option<Self> {
        let field = |name| field(challenge, name);
        let is_true = |name| field(name).is_some_and(|value| value.eq_ignore_ascii_case("true"));
        let (realm, nonce, qop) = (field("realm")?, field("nonce")?, field("qop"));
        let algorithm = field("algorithm").unwrap_or_else(|| "MD5".to_owned());
        let name = algorithm.to_ascii_uppercase();
        let hash: Hash = match name.strip_suffix("-SESS").unwrap_or(&name) {
            "MD5" => hash::<Md5>,
            "SHA-256" => hash::<Sha256>,
            "SHA-512-256" => hash::<Sha512_256>,
            _ => return None,
        };
        let mut secret = hash(&[user, realm.as_bytes(), password]);
        match &qop {
            Some(qop) if !qop.split(',').any(|each| each.trim().eq_ignore_ascii_case("auth")) => return None,
            None if name.ends_with("-SESS") => return None,
            _ if name.ends_with("-SESS") => {
                secret = hash(&[&secret, &*nonce, client_nonce].map(str::as_bytes))
            }
            _ => {}
        }
        let username = match user.iter().all(|byte| (b' '..=b'~').contains(byte)) {
            _ if is_true("userhash") => {
                format!("username=\"{}\", userhash=true", hash(&[user, realm.as_bytes()]))
            }
            true => format!("username={}", quoted(&String::from_utf8_lossy(user))),
            false => format!("username*=UTF-8''{}", percent_encode(user, NON_ALPHANUMERIC)),
        };
        let opaque =
            field("opaque").map_or_else(String::new, |opaque| format!(", opaque={}", quoted(&opaque)));
        let fields = format!(
            "{username}, realm={}, nonce={}, algorithm={algorithm}{opaque}",
            quoted(&realm),
            quoted(&nonce)
        );
        let client_nonce = qop.map(|_| client_nonce.to_owned());
        Some(Self {
            is_stale: is_true("stale"),
            hash,
            secret,
            nonce,
            client_nonce,
            count: Cell::new(0),
            fields,
        })
    }

    /// `target` is the path and query, as they are sent.
    fn authorization(&self, method: &str, target: &str) -> String {
        let hash = |fields: &[&str]| (self.hash)(&[fields.join(":").as_bytes()]);
        let (request, start) =
            (hash(&[method, target]), format!("Digest {}, uri={}", self.fields, quoted(target)));
        let Some(client_nonce) = &self.client_nonce else {
            return format!("{start}, response=\"{}\"", hash(&[&self.secret, &self.nonce, &request]));
        };
        self.count.set(self.count.get().wrapping_add(1));
        let count = format!("{:08x}", self.count.get());
        let response = hash(&[&self.secret, &self.nonce, &count, client_nonce, "auth", &request]);
        format!("{start}, qop=auth, nc={count}, cnonce=\"{client_nonce}\", response=\"{response}\"")
    }
}

impl Signer for Answer {
    fn sign(&self, method: &str, url: &str) -> (String, String) {
        /// What a transport might otherwise encode itself.
        const UNSAFE: &AsciiSet =
            &CONTROLS.add(b' ').add(b'"').add(b'\'').add(b'<').add(b'>').add(b'`').add(b'{').add(b'}');
        let host = url.find("://").map_or(0, |at| at + 3);
        let (origin, rest) = url.split_at(url[host..].find(['/', '?']).map_or(url.len(), |at| host + at));
        let target =
            format!("/{}", percent_encode(rest.strip_prefix('/').unwrap_or(rest).as_bytes(), UNSAFE));
        (self.authorization(method, &target), format!("{origin}{target}"))
    }

    fn nonce(&self) -> &str {
        &self.nonce
    }
}

#[cfg(test)]
mod tests {
    use super::Answer;

    #[test]
    fn the_examples_of_the_rfcs_get_their_responses() {
        let of_7616 = |algorithm| {
            let header = format!(
                "Basic realm=\"x\", Digest realm=\"a\", nonce=\"n\", algorithm=SHA-3, Digest realm=\"http-auth@example.org\", \
                 qop=\"auth, auth-int\", algorithm={algorithm}, nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\""
            );
            Answer::to(&header, b"Mufasa", b"Circle of Life", "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ")
        };
        let header = r#"Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093""#;
        for (answer, response) in [
            (of_7616("MD5"), "8ca523f5e9506fed4657c9700eebdbec"),
            (of_7616("SHA-256"), "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1"),
            (
                Answer::to(header, b"Mufasa", b"Circle Of Life", "0a4f113b"),
                "6629fae49393a05397450978507c4ef1",
            ),
        ] {
            let authorization = answer.unwrap().authorization("GET", "/dir/index.html");
            assert!(authorization.ends_with(&format!("response=\"{response}\"")), "{authorization}");
        }
    }
}
