//! The sections of MSH 4.1.

use std::collections::HashMap;

use super::builder::{self, Builder, MAX_GROUPS};
use super::stream::Stream;
use crate::InputError;
use crate::mesh::Element;

/// The physical tags of each point, curve, surface and volume, by its dimension and number.
pub(super) type Entities = HashMap<(u64, i64), Vec<i64>>;

fn tags(stream: &mut Stream<'_>) -> Result<Vec<i64>, InputError> {
    (0..stream.size()?).map(|_| stream.int()).collect()
}

pub(super) fn entities(stream: &mut Stream<'_>) -> Result<Entities, InputError> {
    stream.end_line();
    let counts = [
        stream.size()?,
        stream.size()?,
        stream.size()?,
        stream.size()?,
    ];
    let mut entities = Entities::new();
    for (dimension, count) in (0..).zip(counts) {
        for _ in 0..count {
            let number = stream.int()?;
            stream.skip_floats(if dimension == 0 { 3 } else { 6 })?;
            let physical = tags(stream)?;
            if physical.len() > MAX_GROUPS {
                let cause = format!("an entity is in more than {MAX_GROUPS} physical groups");
                return Err(stream
                    .error(cause)
                    .remedy("delete the groups that the case does not use"));
            }
            entities.insert((dimension, number), physical);
            if dimension > 0 {
                let _boundary = tags(stream)?;
            }
        }
    }
    Ok(entities)
}

/// Reads the first line of `$Nodes` or `$Elements`, and gives the number of blocks.
fn blocks(stream: &mut Stream<'_>) -> Result<u64, InputError> {
    stream.end_line();
    let [blocks, _total, _lowest, _highest] = [
        stream.size()?,
        stream.size()?,
        stream.size()?,
        stream.size()?,
    ];
    Ok(blocks)
}

pub(super) fn nodes(stream: &mut Stream<'_>, builder: &mut Builder) -> Result<(), InputError> {
    for _ in 0..blocks(stream)? {
        let (dimension, _entity) = (stream.natural()?, stream.int()?);
        let parameters = if stream.int()? == 0 { 0 } else { dimension };
        let count = stream.size()?;
        for _ in 0..count {
            let number = stream.size()?;
            builder.node_number(stream, number)?;
        }
        for _ in 0..count {
            builder.node_position(stream.point()?);
            stream.skip_floats(parameters)?;
        }
    }
    Ok(())
}

pub(super) fn elements(
    stream: &mut Stream<'_>,
    entities: &Entities,
    builder: &mut Builder,
) -> Result<(), InputError> {
    for _ in 0..blocks(stream)? {
        let entity = (stream.natural()?, stream.int()?);
        let (kind, width) = builder::kind(stream)?;
        for _ in 0..stream.size()? {
            let number = stream.size()?;
            let nodes = builder.element_nodes(stream, kind, width, Stream::size)?;
            let index = builder.element(Element {
                kind,
                number,
                nodes,
            });
            for &tag in entities.get(&entity).into_iter().flatten() {
                builder.join(index, tag);
            }
        }
    }
    Ok(())
}
