use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::decode;

/// A cell of a CSV. A spreadsheet would run text that starts like a formula, so that gets a `'`.
/// Such text after a `'` of its own gets another, so that a reader can always take one off.
pub fn inert(text: &str) -> String {
    let bare = text.trim_start_matches('\'');
    let is_formula = (bare.starts_with(['\t', '\r'])
        || bare.trim_start().starts_with(['=', '+', '-', '@']))
        && !text.parse().is_ok_and(f64::is_finite);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// One spelling for ids and names that look the same: with composed accents, and with no invisible
/// character at either end.
#[inline]
pub fn canonical_text(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.trim_ascii().into();
    }
    let is_invisible = |it: char| {
        it.is_whitespace() || matches!(it, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    };
    name.trim_matches(is_invisible).replace(['\u{a0}', '\u{202f}'], " ").nfc().collect()
}

/// The same, for the bytes of an XML attribute.
#[inline]
pub fn canonical(name: &[u8]) -> Cow<'_, [u8]> {
    if name.is_ascii() {
        return name.trim_ascii().into();
    }
    canonical_text(&decode(name)).into_owned().into_bytes().into()
}
