//! The lines of an ns-2 script that concern a node: `[$ns_ at TIME] $node_(N) WORDS`.

use crate::Result;
use crate::text::{Text, canonical_text, number, seconds};

/// Nodes with a number come first, in its order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NodeName {
    Number(u32),
    Word(String),
}

impl std::fmt::Display for NodeName {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(number) => number.fmt(out),
            Self::Word(word) => word.fmt(out),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verb {
    /// An axis from 0 to 2, and its value.
    Set(usize, f64),
    SetDest {
        to: [f64; 2],
        speed: f64,
        /// The digits after the point in the speed.
        decimals: usize,
    },
    /// `start` or `switch ON`; `stop` or `switch OFF`.
    Switch(bool),
}

pub struct Command {
    pub time_s: Option<f64>,
    pub node: NodeName,
    pub verb: Verb,
}

/// Gives `obey` each command, until it answers `false`. Like ns-3, it passes over the rest of a script; it says so.
pub fn read(
    text: Text,
    mut obey: impl FnMut(Command) -> Result<bool, String>,
) -> Result<Option<String>> {
    let (mut skipped, mut first) = (0_u64, None);
    text.lines_while(|line, number| {
        let code = line.split('#').next().unwrap_or_default();
        if let Some(command) = parse(code)? {
            return obey(command);
        }
        // ns-2's own setdest adds hop counts for its routing oracle.
        if !code.trim_matches([' ', ';']).is_empty() && !code.to_lowercase().contains("god_") {
            skipped += 1;
            first.get_or_insert_with(|| (number, code.trim().chars().take(60).collect::<String>()));
        }
        Ok(true)
    })?;
    Ok(first.map(|(number, line)| {
        format!("lines that move no node are left out: {skipped}, from `{line}` on line {number}")
    }))
}

fn parse(line: &str) -> Result<Option<Command>, String> {
    if line.matches('"').count() % 2 == 1 {
        return Err("a quotation mark is not closed; is the file cut off?".into());
    }
    let is_gap = |it: char| it.is_whitespace() || "\";{}".contains(it);
    let written: Vec<&str> = line.split(is_gap).filter(|word| !word.is_empty()).collect();
    let lower = line.to_lowercase();
    let words: Vec<&str> = lower.split(is_gap).filter(|word| !word.is_empty()).collect();
    let (time, rest) = match &words[..] {
        [simulator, "at", time, rest @ ..] if simulator.starts_with('$') => (Some(*time), rest),
        all => (None, all),
    };

    let malformed = "expected `$node_(N) set X_ 1` or `$ns_ at 1 \"$node_(N) setdest X Y SPEED\"`, \
                     with plain numbers; is the file cut off?";
    let verb = match rest {
        [_, "set", axis @ ("x_" | "y_" | "z_"), at] => {
            Verb::Set(usize::from(axis.as_bytes()[0] - b'x'), number(at)?)
        }
        [_, "setdest", x, y, speed] if time.is_some() => Verb::SetDest {
            to: [number(x)?, number(y)?],
            speed: Some(number(speed)?)
                .filter(|&it| it >= 0.0)
                .ok_or("a speed cannot be negative")?,
            decimals: speed.split_once(['.', ',']).map_or(0, |(_, part)| part.len()),
        },
        [node, "start"] | [node, "switch", "on"] | [node, "on"] if node.ends_with(')') => {
            Verb::Switch(true)
        }
        [node, "stop"] | [node, "switch", "off"] | [node, "off"] if node.ends_with(')') => {
            Verb::Switch(false)
        }
        _ if rest.iter().any(|word| ["setdest", "x_", "y_"].contains(word)) => {
            return Err(malformed.into());
        }
        [] | [_]
            if lower.starts_with('$')
                && !rest.iter().any(|it| it.starts_with(char::is_alphabetic)) =>
        {
            return Err(malformed.into());
        }
        _ => return Ok(None),
    };
    let name = written[written.len() - rest.len()].strip_prefix('$');
    let name = name.and_then(|word| word.split_once('(')?.1.strip_suffix(')'));
    let name =
        name.filter(|name| !name.is_empty() && !name.contains(['$', '['])).ok_or(malformed)?;
    let node =
        name.parse().map_or_else(|_| NodeName::Word(canonical_text(name).into()), NodeName::Number);
    match time.map(seconds).transpose()? {
        Some(time_s) if time_s < 0.0 => Err(format!("time cannot be negative, as {time_s} is")),
        time_s => Ok(Some(Command { time_s, node, verb })),
    }
}
