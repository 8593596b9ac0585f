//! `FILE.py:Class`, where the name of a policy may stand.

use std::path::Path;

/// The package writes a class of a notebook to a file that ends so.
const PICKLE: &str = ".pickle:";

/// Also with the class left out, for which there is a message.
pub fn is_reference(text: &str) -> bool {
    [".py:", ".py+", PICKLE].iter().any(|it| text.contains(it)) || text.ends_with(".py")
}

/// `POLICY+EVICTION`. A path may have a `+` of its own.
pub fn split(text: &str) -> Option<(&str, &str)> {
    let ends_a_name = |&at: &usize| {
        let last_word = text[..at].rsplit(':').next().unwrap_or_default();
        !is_reference(text) || !last_word.contains(['.', '/'])
    };
    let at = text.match_indices('+').map(|(at, _)| at).find(ends_a_name)?;
    Some((&text[..at], &text[at + 1..]))
}

fn map_parts(text: &str, change: impl Fn(&str) -> String) -> String {
    match split(text) {
        Some((policy, eviction)) => {
            format!("{}+{}", change(policy.trim()), change(eviction.trim()))
        }
        None => change(text.trim()),
    }
}

/// With absolute paths, and other names in lower case.
pub fn locate(text: &str, folder: &Path) -> String {
    // `c++/a.py:A` is one path, if that file is there.
    let is_one = text.split_once(':').is_some_and(|(file, _)| folder.join(file).is_file());
    let text = if is_one && !text.starts_with('/') { format!("./{text}") } else { text.into() };
    map_parts(&text, |part| {
        let path = folder.join(part);
        if is_reference(part) {
            std::path::absolute(&path).unwrap_or(path).to_string_lossy().into()
        } else {
            part.to_lowercase()
        }
    })
}

/// What results are labelled with: no folder, and for a class of a notebook only its name.
pub fn shorten(text: &str) -> String {
    if !is_reference(text) {
        return text.to_owned();
    }
    map_parts(text, |part| match part.rsplit_once(PICKLE) {
        Some((_, class)) => class.to_owned(),
        None => part.rsplit('/').next().unwrap_or(part).replace('+', "_"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plus_in_a_path_parts_nothing() {
        assert_eq!(split("cee+lru"), Some(("cee", "lru")));
        assert_eq!(split("/c++/a.py:A"), None);
        assert_eq!(split("/c++/a.py:A+/c++/b.py:B"), Some(("/c++/a.py:A", "/c++/b.py:B")));
        assert_eq!(locate("CEE + b.py:B", Path::new("/c++")), "cee+/c++/b.py:B");
        assert_eq!(shorten("/c++/12.pickle:Far+/c++/b.py:B"), "Far+b.py:B");
    }
}
