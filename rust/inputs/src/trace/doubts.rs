//! Warnings about a trace, each given once however many rows and files it concerns.

use std::path::Path;

#[derive(Default)]
pub struct Doubts(Vec<Doubt>);

struct Doubt {
    text: String,
    /// How often it arose, and where first.
    cases: Option<(u64, String)>,
}

impl Doubts {
    pub fn note(&mut self, text: String) {
        if self.0.iter().all(|doubt| doubt.text != text) {
            self.0.push(Doubt { text, cases: None });
        }
    }

    pub fn extend(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.note(text));
    }

    pub fn count(&mut self, text: &str, place: impl FnOnce() -> String) {
        match self.0.iter_mut().find(|doubt| doubt.text == text) {
            Some(doubt) => doubt.cases.iter_mut().for_each(|(count, _)| *count += 1),
            None => self.0.push(Doubt { text: text.to_owned(), cases: Some((1, place())) }),
        }
    }

    pub fn warnings(self, source: &Path) -> Vec<String> {
        let warning = |Doubt { text, cases }| match cases {
            None => format!("{}: {text}", source.display()),
            Some((1, place)) => format!("{}: {text}: 1, at {place}", source.display()),
            Some((count, place)) => format!("{}: {text}: {count}, as at {place}", source.display()),
        };
        self.0.into_iter().map(warning).collect()
    }
}
