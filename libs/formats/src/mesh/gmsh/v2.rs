//! The sections of MSH 2.2.

use std::collections::HashMap;

use super::builder::{self, Builder};
use super::stream::Stream;
use crate::InputError;
use crate::mesh::Element;

pub(super) fn nodes(
    stream: &mut Stream<'_>,
    builder: &mut Builder,
    parametric: bool,
) -> Result<(), InputError> {
    let count: u64 = stream.text_integer()?;
    stream.end_line();
    for _ in 0..count {
        let number = stream.natural()?;
        builder.node_number(stream, number)?;
        builder.node_position(stream.point()?);
        if parametric {
            let (dimension, _entity) = (stream.natural()?, stream.int()?);
            // Only nodes on curves and surfaces have parameters.
            stream.skip_floats(dimension % 3)?;
        }
    }
    Ok(())
}

pub(super) fn elements(stream: &mut Stream<'_>, builder: &mut Builder) -> Result<(), InputError> {
    let mut left: u64 = stream.text_integer()?;
    stream.end_line();
    // This version repeats an element, under a new number, for each group that it is in.
    let mut known = HashMap::new();
    while left > 0 {
        // Text has a header for each element, and binary one for each run of like elements.
        let is_text = matches!(stream, Stream::Text(_));
        let first = if is_text {
            Some(stream.natural()?)
        } else {
            None
        };
        let (kind, width) = builder::kind(stream)?;
        let run = if is_text { 1 } else { stream.natural()? };
        let tags = stream.natural()?;
        for _ in 0..run.min(left) {
            let number = first.map_or_else(|| stream.natural(), Ok)?;
            let mut physical = 0;
            for place in 0..tags {
                match (place, stream.int()?) {
                    (0, tag) => physical = tag,
                    // After the entity and the number of partitions.
                    (3, partition) => builder.note_partition(partition),
                    _ => {}
                }
            }
            let nodes = builder.element_nodes(stream, kind, width, Stream::natural)?;
            let mut sorted = nodes.clone();
            sorted.sort_unstable();
            let add = || {
                builder.element(Element {
                    kind,
                    number,
                    nodes,
                })
            };
            let index = *known.entry((kind, sorted)).or_insert_with(add);
            builder.join(index, physical);
            left -= 1;
        }
    }
    Ok(())
}
