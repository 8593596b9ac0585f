//! How a dotted key is written. A name in it that holds a dot stands in quotation marks.

const VARIANT: &str = "variant";
const QUOTES: [char; 2] = ['"', '\''];

/// The first part of `key` without its quotation marks, and what follows its dot.
pub fn first_part(key: &str) -> (&str, Option<&str>) {
    let quoted = QUOTES.iter().find_map(|&quote| {
        let inner = key.strip_prefix(quote)?;
        match inner.split_once(&format!("{quote}.")) {
            Some((name, rest)) => Some((name, Some(rest))),
            None => Some((inner.strip_suffix(quote)?, None)),
        }
    });
    quoted.unwrap_or_else(|| key.split_once('.').map_or((key, None), |(it, rest)| (it, Some(rest))))
}

/// A name as one part of a key.
pub fn as_part(name: &str) -> String {
    if name.contains('.') || name.starts_with(QUOTES) { format!("\"{name}\"") } else { name.into() }
}

/// Whether the part after `prefix`, which ends in a dot, is a name that the user chooses.
pub fn takes_name(prefix: &str) -> bool {
    let section = ["set.", "vary."].iter().find_map(|it| prefix.strip_prefix(it)).unwrap_or(prefix);
    ["variant.", "group."].contains(&section)
}

/// A key in lower case, but for the name of a variant, which tables and plots show as it is.
pub fn folded(key: &str) -> String {
    let (mut parts, mut rest) = (Vec::<String>::new(), Some(key));
    while let Some(text) = rest {
        let is_variant = parts.last().is_some_and(|it| it == VARIANT)
            && (parts.len() == 1 || parts.len() == 2 && parts[0] == "set");
        let (part, after) = if is_variant { variant_name(text) } else { first_part(text) };
        parts.push(as_part(&if is_variant { part.to_owned() } else { part.to_lowercase() }));
        rest = after;
    }
    parts.join(".")
}

/// No key starts with a digit, so the dot in `Lazy 0.5` needs no quotation marks. A shell would
/// have removed them.
fn variant_name(text: &str) -> (&str, Option<&str>) {
    if text.starts_with(QUOTES) {
        return first_part(text);
    }
    let starts_key = |&at: &usize| text[at + 1..].starts_with(char::is_alphabetic);
    match text.match_indices('.').map(|(at, _)| at).find(starts_key) {
        Some(at) => (&text[..at], Some(&text[at + 1..])),
        None => (text, None),
    }
}

/// The key and the value of `KEY=VALUE`. A name in quotation marks may hold a `=`.
pub fn split_assignment(argument: &str) -> Option<(&str, &str)> {
    let mut rest = argument;
    while let (part, Some(after)) = first_part(rest) {
        if part.contains('=') && !rest.starts_with(QUOTES) {
            break;
        }
        rest = after;
    }
    let at = argument.len() - rest.len() + rest.find('=')?;
    Some((&argument[..at], &argument[at + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_dots() {
        for (written, key) in [
            ("Variant.Far.Cache.Policy", "variant.Far.cache.policy"),
            ("variant.Lazy 0.5.duration", "variant.\"Lazy 0.5\".duration"),
            ("variant.'No.Cache'.duration", "variant.\"No.Cache\".duration"),
            ("set.variant.\"v1.a\".duration", "set.variant.\"v1.a\".duration"),
            ("group.\"=A\".share", "group.=a.share"),
        ] {
            assert_eq!((folded(written), folded(key)), (key.into(), key.into()));
        }
    }

    #[test]
    fn only_a_quoted_name_may_hold_an_equals_sign() {
        assert_eq!(split_assignment("a.b=0.5"), Some(("a.b", "0.5")));
        assert_eq!(split_assignment("a=\"x=1.csv\""), Some(("a", "\"x=1.csv\"")));
        assert_eq!(split_assignment("a.\"p=0.5\".b=1"), Some(("a.\"p=0.5\".b", "1")));
        assert_eq!(split_assignment("a.b"), None);
    }
}
