//! The sections of MSH 4.1.

use std::collections::HashMap;

use super::builder::{self, Builder, MAX_GROUPS};
use super::stream::Stream;
use crate::InputError;
use crate::mesh::Element;

/// The physical tags of each point, curve, surface and volume, by its dimension and number. `None`
/// stands for an entity that partitioning has made, and whose elements are no part of the model.
pub(super) type Entities = HashMap<(u64, i64), Option<Vec<i64>>>;

fn tags(stream: &mut Stream<'_>) -> Result<Vec<i64>, InputError> {
    (0..stream.size()?).map(|_| stream.int()).collect()
}

/// Calls `read` for each entity of a section, with its dimension.
fn each_entity<'a>(
    stream: &mut Stream<'a>,
    mut read: impl FnMut(&mut Stream<'a>, u64) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let counts = [
        stream.size()?,
        stream.size()?,
        stream.size()?,
        stream.size()?,
    ];
    for (dimension, count) in (0..).zip(counts) {
        (0..count).try_for_each(|_| read(stream, dimension))?;
    }
    Ok(())
}

/// Reads an entity from its bounding box on.
fn physical_tags(stream: &mut Stream<'_>, dimension: u64) -> Result<Vec<i64>, InputError> {
    stream.skip_floats(if dimension == 0 { 3 } else { 6 })?;
    let physical = tags(stream)?;
    if physical.len() > MAX_GROUPS {
        let cause = format!("an entity is in more than {MAX_GROUPS} physical groups");
        return Err(stream
            .error(cause)
            .remedy("delete the groups that the case does not use"));
    }
    if dimension > 0 {
        let _boundary = tags(stream)?;
    }
    Ok(physical)
}

pub(super) fn entities(stream: &mut Stream<'_>) -> Result<Entities, InputError> {
    stream.end_line();
    let mut entities = Entities::new();
    each_entity(stream, |stream, dimension| {
        let number = stream.int()?;
        entities.insert((dimension, number), Some(physical_tags(stream, dimension)?));
        Ok(())
    })?;
    Ok(entities)
}

/// Adds the pieces into which partitioning has cut the entities, and the borders between them.
pub(super) fn partitioned_entities(
    stream: &mut Stream<'_>,
    entities: &mut Entities,
    builder: &mut Builder,
) -> Result<(), InputError> {
    stream.end_line();
    builder.expect_partitions(stream.size()?);
    for _ in 0..stream.size()? {
        let _ghost_and_its_partition = [stream.int()?, stream.int()?];
    }
    each_entity(stream, |stream, dimension| {
        let (number, parent) = (stream.int()?, (stream.natural()?, stream.int()?));
        let (partitions, own) = (tags(stream)?, physical_tags(stream, dimension)?);
        let is_piece = parent.0 == dimension;
        if let (true, Some(&partition)) = (is_piece, partitions.first()) {
            builder.note_partition(partition);
        }
        let inherited = entities.get(&parent).cloned().flatten();
        entities.insert(
            (dimension, number),
            is_piece.then(|| inherited.unwrap_or(own)),
        );
        Ok(())
    })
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
        let physical = entities
            .get(&entity)
            .map_or(Some(&[][..]), Option::as_deref);
        for _ in 0..stream.size()? {
            let number = stream.size()?;
            let nodes = builder.element_nodes(stream, kind, width, Stream::size)?;
            let Some(physical) = physical else { continue };
            let index = builder.element(Element {
                kind,
                number,
                nodes,
            });
            for &tag in physical {
                builder.join(index, tag);
            }
        }
    }
    Ok(())
}
