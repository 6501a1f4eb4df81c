//! An XML file as a tree of tags that know where they stand.

use std::ops::Range;

use glissade_source::{InputError, Source};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

/// preCICE's own tags nest four deep.
const DEEPEST: usize = 32;

/// One XML element.
#[derive(Clone, Debug)]
pub struct Tag {
    /// The name with its prefix, such as `mapping:rbf`.
    pub name: String,
    /// Names and unescaped values, in the file's order.
    pub attributes: Vec<(String, String)>,
    /// The tags inside.
    pub children: Vec<Tag>,
    /// The bytes of the opening tag.
    pub span: Range<usize>,
    /// Where the closing tag ends.
    pub(crate) end: usize,
}

impl Tag {
    /// The value of an attribute.
    pub fn get(&self, attribute: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name == attribute);
        found.map(|(_, value)| value.as_str())
    }

    /// Whether an attribute is true. libprecice takes every other word as false.
    pub fn flag(&self, attribute: &str) -> bool {
        let is_true = |it: &str| matches!(it.to_lowercase().as_str(), "1" | "true" | "yes" | "on");
        self.get(attribute).is_some_and(is_true)
    }

    /// The children called `name`. A name that ends in a colon stands for its whole family.
    pub(crate) fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Tag> {
        let family = name.ends_with(':');
        let is_called = move |tag: &&Tag| tag.name == name || family && tag.name.starts_with(name);
        self.children.iter().filter(is_called)
    }

    /// What follows the prefix: `rbf` for `mapping:rbf`.
    pub(crate) fn variant(&self) -> &str {
        self.name.split_once(':').map_or("", |(_, rest)| rest)
    }
}

/// Reads the root tag and all it holds.
pub(crate) fn parse(source: &Source) -> Result<Tag, InputError> {
    let malformed = |span: Range<usize>, cause: &dyn std::fmt::Display| {
        source
            .error_at(span, format!("the XML is malformed: {cause}"))
            .remedy("check the quotes and the closing tags here and just above")
    };
    let mut reader = Reader::from_str(source.text());
    let mut open: Vec<Tag> = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let at = reader.error_position() as usize;
            malformed(at..at + 1, &error)
        })?;
        let span = start..reader.buffer_position() as usize;
        match &event {
            Event::Start(_) if open.len() == DEEPEST => {
                return Err(source
                    .error_at(
                        span,
                        format!("tags nest deeper than the limit of {DEEPEST}"),
                    )
                    .remedy("close each tag with `/>`"));
            }
            Event::Start(tag) | Event::Empty(tag) => {
                open.push(opened(tag, span.clone()).map_err(|e| malformed(span.clone(), &e))?);
            }
            Event::Eof => {
                return Err(match open.pop() {
                    Some(tag) => malformed(tag.span, &format!("<{}> is never closed", tag.name)),
                    None => source
                        .error("the file holds no XML tag")
                        .remedy("it must hold a <precice-configuration>"),
                });
            }
            _ => {}
        }
        if let Event::Empty(_) | Event::End(_) = event
            && let Some(mut tag) = open.pop()
        {
            tag.end = span.end;
            match open.last_mut() {
                Some(parent) => parent.children.push(tag),
                None => return Ok(tag),
            }
        }
    }
}

fn opened(tag: &BytesStart, span: Range<usize>) -> Result<Tag, quick_xml::Error> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
        attributes.push((attribute.key.0.to_owned(), value.into_owned()));
    }
    Ok(Tag {
        name: tag.name().0.to_owned(),
        attributes,
        children: Vec::new(),
        end: span.end,
        span,
    })
}
