//! Streams the elements of an XML file, and refuses one that is cut off or of another kind.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::stream::{NOT_UTF8, Text, decode};
use crate::{Error, Result};

const MAX_DEPTH: usize = 64;

pub enum XmlEvent<'a> {
    Open(Element<'a>),
    Text(&'a [u8]),
    Close,
}

pub struct Element<'a> {
    tag: BytesStart<'a>,
    encoding: &'static Encoding,
}

impl Element<'_> {
    /// Whether the element has this name, in any case and namespace.
    #[inline]
    pub fn is(&self, name: &str) -> bool {
        self.tag.local_name().as_ref().eq_ignore_ascii_case(name.as_bytes())
    }

    pub fn name(&self) -> String {
        decode(self.tag.local_name().as_ref()).into_owned()
    }

    /// The values of these attributes, in UTF-8, found in one pass.
    pub fn attributes<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, [u8]>>; N], String> {
        let mut values = [const { None }; N];
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| format!("bad XML: {error}"))?;
            let wanted = |name: &&str| attribute.key.as_ref().eq_ignore_ascii_case(name.as_bytes());
            if let Some(index) = names.iter().position(wanted) {
                values[index] = Some(unescaped(in_utf8(attribute.value, self.encoding)?));
            }
        }
        Ok(values)
    }
}

fn in_utf8<'a>(bytes: Cow<'a, [u8]>, encoding: &'static Encoding) -> Result<Cow<'a, [u8]>, String> {
    if bytes.is_ascii() {
        return Ok(bytes);
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
    Ok(text.ok_or(NOT_UTF8)?.as_bytes().to_vec().into())
}

/// An `&` that starts no entity of XML's own stands for itself.
fn unescaped(value: Cow<[u8]>) -> Cow<[u8]> {
    if !value.contains(&b'&') {
        return value;
    }
    let plain = unescape(&decode(&value)).map(|text| text.as_bytes().to_vec());
    plain.map_or(value, Cow::Owned)
}

pub struct Xml;

impl Xml {
    /// Calls `visit` with each event and the depth of the element that it belongs to, the root's
    /// being 1, until it answers `false`. Its errors get the file's name and line.
    pub fn read(
        mut text: Text,
        mut visit: impl FnMut(XmlEvent, usize) -> Result<bool, String>,
    ) -> Result<()> {
        text.line = 1;
        let mut encoding = UTF_8;
        let mut reader = Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let (mut buffer, mut depth, mut has_root) = (Vec::new(), 0, false);
        loop {
            buffer.clear();
            reader.get_mut().item_bytes = 0;
            let step = match reader.read_event_into(&mut buffer) {
                Ok(Event::Start(_)) if depth == MAX_DEPTH => {
                    Err(format!("elements nest deeper than the limit of {MAX_DEPTH}"))
                }
                Ok(Event::Start(tag)) => {
                    (depth, has_root) = (depth + 1, true);
                    visit(XmlEvent::Open(Element { tag, encoding }), depth)
                }
                Ok(Event::End(_)) => {
                    depth -= 1;
                    visit(XmlEvent::Close, depth + 1)
                }
                Ok(Event::Decl(declaration)) => {
                    let label = declaration.encoding().and_then(Result::ok).unwrap_or_default();
                    // A file that declares UTF-16 has been converted by now.
                    encoding = Encoding::for_label(&label).map_or(UTF_8, Encoding::output_encoding);
                    Ok(true)
                }
                Ok(Event::Text(text)) => in_utf8(text.into_inner(), encoding)
                    .and_then(|text| visit(XmlEvent::Text(&text), depth)),
                Ok(Event::CData(text)) => in_utf8(text.into_inner(), encoding)
                    .and_then(|text| visit(XmlEvent::Text(&text), depth)),
                Ok(Event::GeneralRef(name)) => {
                    let entity = [b"&", &name[..], b";"].concat();
                    visit(XmlEvent::Text(&unescaped(entity.into())), depth)
                }
                Ok(Event::Eof) if !has_root => {
                    return Err(Error::in_file(reader.get_ref().path(), "this is not an XML file"));
                }
                Ok(Event::Eof) if depth > 0 => Err("the file is cut off: get it whole".to_owned()),
                Ok(Event::Eof) => Ok(false),
                Ok(_) => Ok(true),
                Err(error) => Err(format!("the XML is damaged or cut off: {error}")),
            };
            if !step.map_err(|problem| reader.get_ref().error(problem))? {
                return Ok(());
            }
        }
    }
}
