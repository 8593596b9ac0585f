//! Tells the kinds of trace file apart.

use crate::text::{Text, Xml, XmlEvent, decode};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Format {
    /// For [`crate::sumo`] to run.
    SumoConfiguration,
    /// It holds the name of the root element.
    Xml(String),
    Table,
    Ns2,
}

impl Format {
    pub fn of(text: &Text) -> Self {
        let head = decode(text.head()).to_ascii_lowercase();
        if text.path().extension().is_some_and(|it| it.eq_ignore_ascii_case("sumocfg")) {
            Self::SumoConfiguration
        } else if text.is_xml() {
            Self::of_xml(text)
        } else if ["$node_(", "$ns_ ", ") setdest ", ") set x_ "].iter().any(|it| head.contains(it))
        {
            Self::Ns2
        } else {
            Self::Table
        }
    }

    /// A configuration's root may have any name. SUMO's outputs quote theirs, but in a comment.
    fn of_xml(text: &Text) -> Self {
        let (head, mut format) = (std::io::Cursor::new(text.head().to_vec()), None);
        let _ = Text::new(text.path(), head).and_then(|head| {
            Xml::read(head, |event, depth| {
                let XmlEvent::Open(element) = event else { return Ok(true) };
                let names_network =
                    depth > 1 && ["net-file", "net", "n"].iter().any(|it| element.is(it));
                format = if names_network { Some(Self::SumoConfiguration) } else { format.take() };
                format.get_or_insert_with(|| Self::Xml(element.name()));
                Ok(!names_network)
            })
        });
        format.unwrap_or(Self::Xml(String::new()))
    }
}
