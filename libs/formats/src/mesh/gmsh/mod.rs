//! Gmsh's MSH files: versions 2.2 and 4.1, text and binary.
//!
//! No count in a file is trusted for an allocation, so memory stays in proportion to its size.

mod builder;
mod stream;
mod v2;
mod v4;

use std::path::Path;

use super::Mesh;
use super::words::Words;
use crate::{InputError, MESH_LIMIT, Source, read_bytes};
use builder::Builder;
use stream::{Bytes, Stream};

/// Reads a Gmsh file.
pub fn read(path: impl AsRef<Path>) -> Result<Mesh, InputError> {
    parse(&path, &read_bytes(&path, MESH_LIMIT)?)
}

/// Parses the content of the Gmsh file at `path`.
pub fn parse(path: impl AsRef<Path>, bytes: &[u8]) -> Result<Mesh, InputError> {
    let path = path.as_ref();
    let words = bytes[..bytes.len().min(4096)]
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let file_type = words.skip_while(|word| word != b"$MeshFormat").nth(2);
    let source;
    let mut stream = if file_type == Some(b"1") {
        Stream::Binary(Bytes {
            path,
            all: bytes,
            at: 0,
            big_endian: false,
            size_width: 8,
        })
    } else {
        source = Source::from_bytes(path, bytes)?;
        Stream::Text(Words::new(&source))
    };
    sections(&mut stream)?.finish(path)
}

#[derive(Clone, Copy)]
enum Version {
    Two,
    Four,
}

fn sections(stream: &mut Stream<'_>) -> Result<Builder, InputError> {
    let mut builder = Builder::default();
    let mut entities = v4::Entities::new();
    let mut version = None;
    loop {
        let mark = stream.word();
        let name = mark
            .strip_prefix('$')
            .filter(|name| name.len() < 100 && !name.starts_with("End"));
        let end = format!("$End{}", name.unwrap_or(""));
        match (name, version) {
            (Some("MeshFormat"), _) => version = Some(format(stream)?),
            (Some("PhysicalNames"), Some(_)) => physical_names(stream, &mut builder)?,
            (Some("Nodes"), Some(Version::Two)) => v2::nodes(stream, &mut builder, false)?,
            (Some("ParametricNodes"), Some(Version::Two)) => v2::nodes(stream, &mut builder, true)?,
            (Some("Elements"), Some(Version::Two)) => v2::elements(stream, &mut builder)?,
            (Some("Entities"), Some(Version::Four)) => entities = v4::entities(stream)?,
            (Some("Nodes"), Some(Version::Four)) => v4::nodes(stream, &mut builder)?,
            (Some("Elements"), Some(Version::Four)) => {
                v4::elements(stream, &entities, &mut builder)?
            }
            (Some("PartitionedEntities"), Some(Version::Four)) => {
                v4::partitioned_entities(stream, &mut entities, &mut builder)?
            }
            (Some("Comments"), _) | (Some(_), Some(_)) => {
                stream.skip_to(&end)?;
                continue;
            }
            (None, Some(_)) if mark.is_empty() => return Ok(builder),
            (None, Some(_)) => return Err(stream.unexpected("a section such as `$Nodes`", &mark)),
            (_, None) => {
                let error = stream.error("the file does not start with `$MeshFormat`");
                return Err(error.remedy("give a Gmsh mesh, saved with `-format msh41` or `msh22`"));
            }
        }
        stream.expect(&end)?;
    }
}

fn format(stream: &mut Stream<'_>) -> Result<Version, InputError> {
    let version = match stream.word().as_str() {
        "2" | "2.0" | "2.1" | "2.2" => Version::Two,
        "4.1" => Version::Four,
        word => {
            let unknown = |_| format!("MSH version {word} is not read");
            let cause = crate::parse_number(word).map_or_else(|cause| cause, unknown);
            return Err(stream
                .error(cause)
                .remedy("save the mesh with `-format msh41` or `msh22`"));
        }
    };
    let _file_type: u8 = stream.text_integer()?;
    let size_width = stream.text_integer()?;
    stream.end_line();
    if matches!(stream, Stream::Binary(_)) {
        let one = stream.int()?;
        match stream {
            Stream::Binary(bytes) if matches!((one, size_width), (1 | 0x0100_0000, 4 | 8)) => {
                bytes.big_endian = one != 1;
                bytes.size_width = size_width;
            }
            _ => return Err(stream.unexpected("the binary number 1", &one.to_string())),
        }
    }
    Ok(version)
}

fn physical_names(stream: &mut Stream<'_>, builder: &mut Builder) -> Result<(), InputError> {
    for _ in 0..stream.text_integer::<u64>()? {
        let (dimension, tag) = (stream.text_integer()?, stream.text_integer::<i64>()?);
        let line = stream.rest_of_line();
        let Some(name) = line
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
        else {
            let error = stream.error("the physical name is not in double quotes");
            return Err(error.remedy("write the line like: 1 7 \"inlet\""));
        };
        builder.name_group(dimension, tag, name);
    }
    Ok(())
}
