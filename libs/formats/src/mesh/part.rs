//! Some groups of a mesh as a mesh of their own.

use std::collections::HashSet;

use super::{Element, Group, Mesh};
use crate::InputError;

impl Mesh {
    /// The elements of the named groups, with the elements of lower dimension that lie on them.
    /// Other groups keep what they have of these. Nodes and elements keep their numbers.
    pub fn part(&self, names: &[impl AsRef<str>]) -> Result<Self, InputError> {
        let (mut is_kept, mut is_used) = (
            vec![false; self.elements.len()],
            vec![false; self.nodes.len()],
        );
        let (mut top, mut sides) = (0, HashSet::new());
        for name in names {
            let group = self.group(name.as_ref())?;
            top = top.max(group.dimension);
            for &index in &group.elements {
                let element = &self.elements[index];
                is_kept[index] = true;
                sides.extend(element.sides().map(|side| side.key()));
                (element.nodes.iter()).for_each(|&node| is_used[node as usize] = true);
            }
        }
        for (element, is_kept) in self.elements.iter().zip(&mut is_kept) {
            *is_kept |= match top.saturating_sub(element.kind.dimension()) {
                0 => false,
                1 if top > 1 => sides.contains(&element.key()),
                _ => element.nodes.iter().all(|&node| is_used[node as usize]),
            };
        }
        let (node_places, element_places) = (places(&is_used), places(&is_kept));
        let element = |old: &Element| Element {
            nodes: (old.nodes.iter())
                .map(|&node| node_places[node as usize] as u32)
                .collect(),
            ..*old
        };
        let groups = self.groups.iter().map(|old| Group {
            name: old.name.clone(),
            dimension: old.dimension,
            elements: (old.elements.iter().filter(|&&index| is_kept[index]))
                .map(|&index| element_places[index])
                .collect(),
        });
        Ok(Self {
            path: self.path.clone(),
            nodes: kept(&self.nodes, &is_used).copied().collect(),
            node_numbers: kept(&self.node_numbers, &is_used).copied().collect(),
            elements: kept(&self.elements, &is_kept).map(element).collect(),
            groups: groups.filter(|it| !it.elements.is_empty()).collect(),
        })
    }
}

fn kept<'a, T>(items: &'a [T], is_kept: &'a [bool]) -> impl Iterator<Item = &'a T> {
    let pairs = items.iter().zip(is_kept);
    pairs.filter_map(|(item, is_kept)| is_kept.then_some(item))
}

/// The index that each item has among those that are kept.
fn places(is_kept: &[bool]) -> Vec<usize> {
    let count = |kept: &mut usize, &is_kept: &bool| {
        Some(std::mem::replace(kept, *kept + usize::from(is_kept)))
    };
    is_kept.iter().scan(0, count).collect()
}
