//! A web server's log, in the common or the combined format: the client asks for a path of a host.

use std::net::IpAddr;

use vndn_core::Time;

use super::names::Names;
use super::request::Request;
use crate::text::{Dates, Start, Text, canonical_text};
use crate::{Error, Result};

struct Line<'a> {
    /// The virtual host, without its port. Empty if the log has none.
    host: &'a str,
    /// The host stands where the usual formats have none.
    is_host_guessed: bool,
    client: &'a str,
    time: &'a str,
    /// `None` where the client has sent no request that the server could read.
    path: Option<&'a str>,
}

/// `client - user [time] "GET path HTTP/1.1" status …`
fn parse(line: &str) -> Option<Line<'_>> {
    let (who, rest) = line.split_once(" [")?;
    let (time, rest) = rest.split_once("] \"")?;
    let (request, rest) = rest.split_once("\" ")?;
    let is_method = |word: &str| !word.is_empty() && word.bytes().all(|it| it.is_ascii_uppercase());
    let path = request.split_once(' ').filter(|(method, _)| is_method(method));
    let path = path.map(|(_, rest)| rest.rsplit_once(" HTTP/").map_or(rest, |(path, _)| path));
    // Before the client, Apache may write the virtual host.
    let mut who = who.split_whitespace().rev().skip(1);
    let (ident, client, host) = (who.next()?, who.next()?, who.next().unwrap_or_default());
    let is_address = |word: &str| word.parse::<IpAddr>().is_ok();
    // A virtual host's address has a port. One without is a client, before a proxy or a user's two names.
    if is_address(host) {
        return Some(Line { host: "", is_host_guessed: false, client: host, time, path });
    }
    let host = without_port(host);
    // A list of proxies or a syslog prefix may stand there too, and ends in a mark.
    if host.ends_with(char::is_alphanumeric) {
        return Some(Line { host, is_host_guessed: false, client, time, path });
    }
    let (client, beside) = if is_address(ident) { (ident, client) } else { (client, ident) };
    // The fields of a server's own follow the status, the size, the referrer and the agent.
    let own_fields = rest.splitn(5, '"').nth(4).or(Some(rest).filter(|it| !it.contains('"')));
    let words = [beside].into_iter().chain(own_fields.unwrap_or_default().split_whitespace());
    let host = words
        .map(|word| without_port(word.rsplit('=').next().unwrap_or(word)))
        .find(|it| is_domain(it));
    Some(Line {
        host: host.unwrap_or_default(),
        is_host_guessed: host.is_some(),
        client,
        time,
        path,
    })
}

fn without_port(host: &str) -> &str {
    let host = host.trim_matches('"');
    let is_port = |(_, port): &(&str, &str)| port.bytes().all(|it| it.is_ascii_digit());
    host.rsplit_once(':').filter(is_port).map_or(host, |(host, _)| host)
}

fn is_domain(word: &str) -> bool {
    let is_top = |top: &str| top.len() > 1 && top.bytes().all(|it| it.is_ascii_alphabetic());
    word.rsplit_once('.').is_some_and(|(_, top)| is_top(top))
        && word.bytes().all(|it| it.is_ascii_alphanumeric() || b".-".contains(&it))
}

pub fn starts(start: &Start) -> bool {
    start.lines().next().is_some_and(|(_, line)| parse(line).is_some())
}

/// Gives `keep` each request, and returns the warnings.
pub fn read(
    text: Text,
    names: &mut Names,
    mut keep: impl FnMut(Request) -> Result<(), String>,
) -> Result<Vec<String>, Error> {
    let (mut without, mut dates) = (0, Dates::default());
    let mut guessed = None;
    text.each_line(|line, _| {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let Line { host, is_host_guessed, client, time, path } = parse(line).ok_or(
            "this is no line of a web server's log, as the first one is; is the file cut off?",
        )?;
        let time = Time::from_secs(dates.read(time)?.seconds.clamp(0.0, 9e9));
        let Some(path) = path else {
            without += 1;
            return Ok(());
        };
        if is_host_guessed && guessed.is_none() {
            guessed = Some(format!(
                "a field such as `{host}` is read as the host, and so as part of the content's name; if it is none, remove it from the log"
            ));
        }
        let consumer = names.consumer(Some(client))?;
        let name = host.to_ascii_lowercase() + path;
        keep(Request::new(time, names.contents.of(&canonical_text(&name))?, consumer))
    })?;
    let left_out =
        (without > 0).then(|| format!("{without} lines hold no request, and are left out"));
    Ok(guessed.into_iter().chain(left_out).collect())
}
