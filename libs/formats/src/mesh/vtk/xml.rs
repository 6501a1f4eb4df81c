//! `.vtp` and `.vtu` files: text, base64 or raw, inline or appended, plain or with zlib.

use std::collections::BTreeMap;
use std::io::Read;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use flate2::read::ZlibDecoder;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::scalar::Scalar;
use super::{POLYGONAL_CELLS, Piece, damaged, other_dataset, split_at_offsets};
use crate::{InputError, MESH_LIMIT};

#[derive(Default)]
struct Attributes(BTreeMap<String, String>);

impl Attributes {
    fn of(tag: &BytesStart) -> Self {
        let pairs = tag.attributes().map_while(|attribute| {
            let attribute = attribute.ok()?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
            Some((attribute.key.0.to_owned(), value.into_owned()))
        });
        Self(pairs.collect())
    }

    fn get(&self, key: &str) -> &str {
        self.0.get(key).map_or("", |value| value.trim())
    }
}

struct Array {
    /// The tag that it stands in, such as `Points` or `CellData`.
    section: String,
    attributes: Attributes,
    text: String,
}

#[derive(Default)]
struct File<'a> {
    root: Attributes,
    pieces: Vec<Vec<Array>>,
    appended: &'a [u8],
    is_raw: bool,
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Piece>, InputError> {
    let file = File::parse(bytes)?;
    if !matches!(file.root.get("type"), "PolyData" | "UnstructuredGrid") {
        return Err(other_dataset());
    }
    let compressor = file.root.get("compressor");
    if !matches!(compressor, "" | "vtkZLibDataCompressor") {
        let error = InputError::new(format!("the compression `{compressor}` is not read"));
        return Err(error.remedy("save the file with zlib, or without compression"));
    }
    let mut budget = MESH_LIMIT as usize;
    let pieces = file.pieces.iter();
    pieces.map(|it| file.piece(it, &mut budget)).collect()
}

impl<'a> File<'a> {
    fn parse(bytes: &'a [u8]) -> Result<Self, InputError> {
        const APPENDED: &[u8] = b"<AppendedData";
        let mut file = Self::default();
        // Raw data is no XML.
        let end = bytes.windows(APPENDED.len()).position(|it| it == APPENDED);
        let (markup, tail) = bytes.split_at(end.unwrap_or(bytes.len()));
        if let Some(mark) = tail.iter().position(|&byte| byte == b'_') {
            file.is_raw = tail[..mark].windows(3).any(|it| it == b"raw");
            file.appended = &tail[mark + 1..];
        }
        let markup = String::from_utf8_lossy(markup);
        let mut reader = Reader::from_str(&markup);
        reader.config_mut().expand_empty_elements = true;
        let mut open: Vec<String> = Vec::new();
        loop {
            let event = reader.read_event();
            let arrays = file.pieces.last_mut().filter(|_| open.len() > 3);
            match event.map_err(|error| damaged(&error.to_string()))? {
                Event::Start(tag) => {
                    match (tag.name().0, arrays) {
                        ("VTKFile", _) => file.root = Attributes::of(&tag),
                        ("Piece", _) => file.pieces.push(Vec::new()),
                        ("DataArray", Some(arrays)) => arrays.push(Array {
                            section: open[3].clone(),
                            attributes: Attributes::of(&tag),
                            text: String::new(),
                        }),
                        _ => {}
                    }
                    open.push(tag.name().0.to_owned());
                }
                Event::Text(text) if open.last().is_some_and(|it| it == "DataArray") => {
                    if let Some(array) = arrays.and_then(|it| it.last_mut()) {
                        array.text.push_str(&text);
                    }
                }
                Event::End(_) => drop(open.pop()),
                Event::Eof if open.len() > 1 => return Err(damaged("it ends too early")),
                Event::Eof => return Ok(file),
                _ => {}
            }
        }
    }

    fn piece(&self, arrays: &[Array], budget: &mut usize) -> Result<Piece, InputError> {
        let mut values = |array: &Array| {
            let (name, section) = (array.attributes.get("Name"), &array.section);
            let fault = || damaged(&format!("the array `{name}` of <{section}> cannot be read"));
            let values = self.values(array, *budget).ok_or_else(fault)?;
            *budget = budget.saturating_sub(size_of_val(&values[..]));
            Ok::<_, InputError>(values)
        };
        let mut named = |section: &str, name: Option<&str>| {
            let is_named = |it: &Array| name.is_none_or(|name| it.attributes.get("Name") == name);
            let array = (arrays.iter()).find(|it| it.section == section && is_named(it));
            array.map_or(Ok(Vec::new()), &mut values)
        };
        let mut piece = Piece {
            points: named("Points", None)?,
            ..Piece::default()
        };
        let polygonal = POLYGONAL_CELLS.iter().map(|it| (it.xml, Some(it.code)));
        for (section, code) in polygonal.chain([("Cells", None)]) {
            let nodes = named(section, Some("connectivity"))?;
            let offsets = named(section, Some("offsets"))?;
            let codes: Vec<_> = match code {
                Some(code) => vec![code; offsets.len()],
                None => (named(section, Some("types"))?.iter())
                    .map(|&it| it as u8)
                    .collect(),
            };
            let lists = split_at_offsets(&nodes, &offsets).filter(|it| it.len() == codes.len());
            let fault = || damaged(&format!("the arrays of <{section}> do not fit together"));
            let lists = lists.ok_or_else(fault)?;
            piece.cells.extend(codes.into_iter().zip(lists));
        }
        for array in arrays.iter().filter(|it| it.section == "CellData") {
            if Scalar::named(array.attributes.get("type")).is_some_and(Scalar::is_whole) {
                let name = array.attributes.get("Name").to_owned();
                piece.labels.push((name, values(array)?));
            }
        }
        Ok(piece)
    }

    /// `budget` is the most bytes that the numbers may take.
    fn values(&self, array: &Array, budget: usize) -> Option<Vec<f64>> {
        let (attributes, words) = (&array.attributes, array.text.split_ascii_whitespace());
        let scalar = Scalar::named(attributes.get("type"))?;
        let inline: String;
        let (rest, is_raw) = match attributes.get("format") {
            "appended" => {
                let offset: usize = attributes.get("offset").parse().ok()?;
                (self.appended.get(offset..)?, self.is_raw)
            }
            "binary" => {
                inline = words.collect();
                (inline.as_bytes(), false)
            }
            _ => return words.map(|word| word.parse().ok()).collect(),
        };
        let mut stream = Stream {
            rest,
            is_raw,
            decoded: Vec::new(),
        };
        let bytes = self.unpack(&mut stream, budget / size_of::<f64>() * scalar.width)?;
        Some(scalar.decode(&bytes, self.is_big_endian()))
    }

    fn is_big_endian(&self) -> bool {
        self.root.get("byte_order") == "BigEndian"
    }

    /// Data comes after its size, or if it is compressed, after a table of its blocks.
    fn unpack(&self, stream: &mut Stream, limit: usize) -> Option<Vec<u8>> {
        let header = Scalar::named(self.root.get("header_type")).or(Scalar::named("UInt32"))?;
        let sizes = |stream: &mut Stream, count: usize| {
            let bytes = stream.take(count.checked_mul(header.width)?)?;
            let sizes = header.decode(&bytes, self.is_big_endian()).into_iter();
            Some(sizes.map(|size| size as usize).collect::<Vec<_>>())
        };
        if self.root.get("compressor").is_empty() {
            let size = sizes(stream, 1)?[0];
            return stream.take(size).filter(|_| size <= limit);
        }
        let (blocks, mut bytes) = (sizes(stream, 3)?[0], Vec::new());
        for size in sizes(stream, blocks)? {
            let (block, room) = (stream.take(size)?, limit.checked_sub(bytes.len())?);
            let mut block = ZlibDecoder::new(&block[..]).take(room as u64 + 1);
            block.read_to_end(&mut bytes).ok()?;
        }
        (bytes.len() <= limit).then_some(bytes)
    }
}

/// Bytes that are raw, or in base64 with padding wherever the writer has paused.
struct Stream<'a> {
    rest: &'a [u8],
    is_raw: bool,
    decoded: Vec<u8>,
}

impl Stream<'_> {
    fn take(&mut self, count: usize) -> Option<Vec<u8>> {
        let mut bytes;
        if self.is_raw {
            (bytes, self.rest) = self.rest.split_at_checked(count)?;
            return Some(bytes.to_vec());
        }
        while self.decoded.len() < count {
            (bytes, self.rest) = self.rest.split_at_checked(4)?;
            BASE64_STANDARD.decode_vec(bytes, &mut self.decoded).ok()?;
        }
        Some(self.decoded.drain(..count).collect())
    }
}
