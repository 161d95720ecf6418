//! Answers a server that asks for Digest authentication.

use crate::address::Address;
use crate::attempts::Attempts;
use crate::digest::{Answer, Signer};
use crate::failure::Failure;
use crate::fault::OutageSign;
use crate::http::Exchange;
use crate::route::Route;
use crate::server::Server;
use std::mem::take;
use std::rc::Rc;
use tributary_base::Warning;

/// For a login that is not in doubt. A server may refuse a nonce that is old, or a count that comes out of order.
const MOST_CHALLENGES: usize = 5;

impl<'a> Attempts<'a> {
    /// `route` has the challenge that came with `refusal`.
    pub(crate) async fn log_in(
        &mut self,
        route: &mut Route,
        mut refusal: Failure,
    ) -> Result<Exchange<'a>, Failure> {
        let server = self.request.server;
        let Some((user, password)) = server.login().map(|login| login.decoded()) else { return Err(refusal) };
        let accepted = || server.signer().borrow().clone();
        // Until the password has been accepted one request tries it at a time, so a wrong one is sent only once.
        let _turn = match accepted() {
            Some(_) => None,
            None => Some(server.login_test.acquire().await).filter(|_| accepted().is_none()),
        };
        let mut has_sent_basic = route.sends_basic && accepted().is_none();
        if route.challenge.as_deref() == Some("") && route.sends_basic {
            // Without the Basic header it may say what it wants.
            (route.challenge, route.sends_basic) = (None, false);
            let is_signed = accepted().is_some();
            self.other_tries += 1;
            match self.send(route).await {
                Ok(exchange) if is_signed => return Ok(exchange),
                Err(failure) if route.challenge.is_some() || failure.outage != OutageSign::None => {
                    refusal = failure
                }
                Err(failure) if server.down.borrow().is_some() => return Err(failure),
                // What a stranger is told is not this user's answer.
                _ => {}
            }
        }
        for round in 0..MOST_CHALLENGES {
            let Some(header) = route.challenge.take().filter(|header| !header.is_empty()) else { break };
            if let Some(warning) = exposure(server, route).filter(|_| take(&mut has_sent_basic)) {
                self.caller.warn(warning);
            }
            let client_nonce = format!("{:032x}", rand::random::<u128>());
            let Some(answer) = Answer::to(&header, &user, &password, &client_nonce) else {
                let message = format!(
                    "{} asks for a form of Digest authentication that is not supported; those that are use MD5, SHA-256 or SHA-512-256, with qop=auth",
                    server.iri
                );
                return Err(refusal.error.with_message(message).into());
            };
            if round > 0 && !answer.is_stale && accepted().is_none() {
                server.down.replace(Some(refusal.error.clone()));
                break;
            }
            // One nonce has one count.
            let signer = accepted().filter(|signer| signer.nonce() == answer.nonce());
            match self.send_signed(route, signer.unwrap_or_else(|| Rc::new(answer))).await {
                Err(failure) => refusal = failure,
                opened => return opened,
            }
        }
        Err(refusal)
    }
}

/// Basic is sent unasked, since some servers never ask: they answer a stranger with fewer rows.
fn exposure(server: &Server, route: &Route) -> Option<Warning> {
    let Address { secure, host, .. } = Address::parse(&route.url)?;
    let is_loopback = matches!(&*host, "localhost" | "127.0.0.1" | "[::1]");
    let what = "asks for Digest authentication, but was first sent the password as Basic, which plain http does not hide; set its digest setting, or use https";
    (!secure && !is_loopback).then(|| Warning::about("password-exposed", &server.iri, what))
}
