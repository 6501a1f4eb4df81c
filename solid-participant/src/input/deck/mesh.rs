//! Nodes, elements, sets and surfaces.

use std::collections::BTreeMap;

use glissade_formats::InputError;
use nalgebra::Point3;

use super::assembly::Assembly;
use super::card::{Card, Line};
use super::elements::{self, DISCRETE_NAMES, Discrete, DiscreteType, ElementType, NAMES};
use super::sets::Numbered;
use crate::element::{Formulation, Theory};
use crate::mesh::{Cell, Face, Group, Mesh, Shape};

/// What the types of elements mean.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// What they mean to CalculiX.
    Whole,
    /// Their shapes, of any dimension, and nothing more.
    Shapes,
}

pub(super) struct DeckMesh<'a> {
    pub mesh: Mesh,
    pub nodes: Numbered<'a>,
    /// The cells, and then the discrete elements.
    pub elements: Numbered<'a>,
    pub discrete: Vec<Discrete>,
    /// By canonical name.
    surfaces: BTreeMap<String, Group>,
    /// For each cell of a whole deck.
    pub formulations: Vec<Formulation>,
    /// For a REF NODE without a ROT NODE, the node that its degrees of freedom 4 to 6 stand for.
    pub rotation_nodes: BTreeMap<usize, usize>,
    /// For each element.
    pub lines: Vec<Line<'a>>,
}

impl<'a> DeckMesh<'a> {
    /// CalculiX reads these cards in this order, wherever they stand.
    pub(super) fn read(
        cards: &[Card<'a>],
        assembly: &'a Assembly,
        reading: Reading,
    ) -> Result<Self, InputError> {
        let (mesh, surfaces, formulations, lines, discrete) = Default::default();
        let (nodes, elements) = (
            Numbered::new("node", assembly),
            Numbered::new("element", assembly),
        );
        let mut deck = Self {
            mesh,
            nodes,
            elements,
            discrete,
            surfaces,
            formulations,
            rotation_nodes: BTreeMap::new(),
            lines,
        };
        let all = |keyword: &'static str| cards.iter().filter(move |card| card.keyword == keyword);
        all("NODE").try_for_each(|card| deck.read_nodes(card))?;
        let discrete = |card: &Card| DiscreteType::named(&card.get("TYPE")?.name());
        for card in all("ELEMENT").filter(|card| discrete(card).is_none()) {
            deck.read_cells(card, reading)?;
        }
        for (card, kind) in all("ELEMENT").filter_map(|card| Some((card, discrete(card)?))) {
            let records = deck.read_records(card, kind.nodes)?.into_iter();
            deck.discrete
                .extend(records.map(|(_, nodes)| Discrete { kind, nodes }));
        }
        all("NSET").try_for_each(|card| deck.nodes.read_set(card))?;
        all("ELSET").try_for_each(|card| deck.elements.read_set(card))?;
        let mut groups = deck.set_groups();
        all("SURFACE").try_for_each(|card| deck.read_surface(card, &mut groups))?;
        deck.mesh.groups = groups.into_values().collect();
        Ok(deck)
    }

    fn read_nodes(&mut self, card: &Card) -> Result<(), InputError> {
        card.allow(&["NSET", "SYSTEM"])?;
        card.choice("SYSTEM", &["R"])?;
        let (mut members, mut moved) = (Vec::new(), None);
        for line in &card.data {
            let [id, x, y, z] = line.at_most("number, x, y, z")?;
            let (id, point) = (
                self.nodes.number(id)?,
                Point3::new(x.number()?, y.number()?, z.number()?),
            );
            let position = line.scope.map_or(point, |it| it.placement * point).into();
            let node = *self.nodes.index.entry(id).or_insert_with(|| {
                self.mesh.node_ids.push(id);
                self.mesh.positions.push(position);
                self.mesh.positions.len() - 1
            });
            if std::mem::replace(&mut self.mesh.positions[node], position) != position {
                moved = moved.or(Some((line, id)));
            }
            members.push(node);
        }
        if let Some((line, id)) = moved {
            card.warn(line.error(format!("node {id} is defined again, and moves here")));
        }
        self.nodes.add_to_set(card.get("NSET"), members);
        Ok(())
    }

    /// The shape of a card's cells, and their formulation in a whole deck.
    fn cell_type(
        &mut self,
        card: &Card,
        reading: Reading,
    ) -> Result<Option<(Shape, Option<Formulation>)>, InputError> {
        let name = card.require("TYPE")?;
        let (known, text) = (ElementType::named(&name.name()), name.text);
        let is_thin = known.is_some_and(|it| it.formulation.shell.is_some());
        let space = elements::dimension_of(&name.name()) + usize::from(is_thin);
        let unsupported = || name.error(format!("the element type {text} is not supported"));
        if reading == Reading::Shapes {
            let Some(first) = card.data.first() else {
                return Ok(None);
            };
            let shape = elements::shape_of(&name.name(), first.fields().count().saturating_sub(1));
            self.mesh.space = self.mesh.space.max(Some(space));
            let remedy =
                "mesh with lines, triangles, quadrilaterals, tetrahedra, wedges or hexahedra";
            return Ok(Some((
                shape.ok_or_else(|| unsupported().remedy(remedy))?,
                None,
            )));
        }
        let types = || {
            format!(
                "the types are {}, {}",
                NAMES.join(", "),
                DISCRETE_NAMES.join(", ")
            )
        };
        let ElementType { shape, formulation } =
            known.ok_or_else(|| unsupported().remedy(types()))?;
        if self
            .mesh
            .space
            .replace(space)
            .is_some_and(|other| other != space)
        {
            return Err(name.error("the deck has plane elements among solids or shells").remedy(
                "remove one kind, or use the file as a mesh alone; Gmsh writes the surfaces of a 3D mesh as plane elements",
            ));
        }
        Ok(Some((shape, Some(formulation))))
    }

    fn read_cells(&mut self, card: &Card<'a>, reading: Reading) -> Result<(), InputError> {
        let Some((shape, formulation)) = self.cell_type(card, reading)? else {
            return Ok(());
        };
        for (id, mut nodes) in self.read_records(card, shape.nodes().len())? {
            elements::reorder(shape, &mut nodes);
            self.mesh.cells.push(Cell { id, shape, nodes });
            self.formulations.extend(formulation);
        }
        Ok(())
    }

    /// Numbers the elements of a card, and gives each one's number and its `count` nodes.
    fn read_records(
        &mut self,
        card: &Card<'a>,
        count: usize,
    ) -> Result<Vec<(u64, Vec<usize>)>, InputError> {
        card.allow(&["TYPE", "ELSET"])?;
        let (name, first, mut records) = (card.require("TYPE")?, self.lines.len(), Vec::new());
        let mut lines = card.data.iter();
        while let Some(&line) = lines.next() {
            let mut fields: Vec<Line> = line.fields().collect();
            while fields.len() <= count
                && let Some(more) = lines.next()
            {
                fields.extend(more.fields());
            }
            let id = self.elements.number(*fields.first().unwrap_or(&line))?;
            // CalculiX passes over further nodes on the last line, so a quadratic mesh can be read
            // as a linear one. A line that is short by mistake would swallow the next element.
            let is_continued = line.fields().count() <= count;
            if fields.len() <= count || (is_continued && fields.len() > count + 1) {
                let error = line.error(format!(
                    "element {id} does not have the {count} nodes of a {}",
                    name.text
                ));
                return Err(error.remedy("correct its list of nodes, or the TYPE"));
            } else if self.elements.index.insert(id, self.lines.len()).is_some() {
                return Err(line
                    .error(format!("element {id} is defined twice"))
                    .remedy("give each element a number of its own"));
            }
            let nodes = fields[1..=count].iter().map(|&field| self.nodes.one(field));
            records.push((id, nodes.collect::<Result<_, _>>()?));
            self.lines.push(line);
        }
        self.elements
            .add_to_set(card.get("ELSET"), first..self.lines.len());
        Ok(records)
    }

    /// The cells among the elements that a field refers to.
    pub(super) fn cells(&self, field: Line) -> Result<Vec<usize>, InputError> {
        let mut members = self.elements.resolve(field)?;
        members.retain(|&member| member < self.mesh.cells.len());
        Ok(members)
    }

    /// The groups by canonical name. Where names are shared, a node set gives the nodes.
    fn set_groups(&self) -> BTreeMap<String, (String, Group)> {
        let mut groups = BTreeMap::new();
        for (key, (name, members)) in &self.elements.sets {
            let cells = members
                .iter()
                .copied()
                .filter(|&it| it < self.mesh.cells.len());
            groups.insert(
                key.clone(),
                (
                    name.clone(),
                    self.mesh.group_of(Vec::new(), cells.collect()),
                ),
            );
        }
        for (key, (name, nodes)) in &self.nodes.sets {
            let (_, group) = groups
                .entry(key.clone())
                .or_insert_with(|| (name.clone(), Group::default()));
            group.nodes.clone_from(nodes);
            group.tidy();
        }
        groups
    }

    fn read_surface(
        &mut self,
        card: &Card,
        groups: &mut BTreeMap<String, (String, Group)>,
    ) -> Result<(), InputError> {
        card.allow(&["NAME", "TYPE", "INTERNAL"])?;
        let (name, mut group) = (card.require("NAME")?, Group::default());
        let is_nodal = card.choice("TYPE", &["ELEMENT", "NODE"])? == Some("NODE");
        for line in &card.data {
            let [target, label] = line.at_most("element or set, face")?;
            if is_nodal {
                group.nodes.extend(self.nodes.resolve(target)?);
            } else {
                group.faces.extend(self.faces(target, label)?);
            }
        }
        if !is_nodal {
            group = self.mesh.group_of(group.faces, Vec::new());
        }
        self.surfaces
            .entry(name.qualified())
            .or_default()
            .extend(&group);
        let (_, whole) = groups
            .entry(name.qualified())
            .or_insert_with(|| (name.spelling(), Group::default()));
        if !whole.cells.is_empty() && whole.faces.is_empty() {
            whole.nodes.clear();
        }
        self.nodes.spend(whole.nodes.len(), name)?;
        whole.extend(&group);
        Ok(())
    }

    pub(super) fn surface(&self, name: Line) -> Result<&Group, InputError> {
        self.nodes.look_up(&self.surfaces, name).ok_or_else(|| {
            let error = name.error(format!("there is no surface `{}`", name.text));
            error
                .suggest(&name.name(), self.surfaces.keys())
                .remedy("define it with *SURFACE")
        })
    }

    pub(super) fn is_membrane(&self, cell: usize) -> bool {
        let theory = self
            .formulations
            .get(cell)
            .and_then(|it| it.shell)
            .map(|it| it.theory);
        matches!(
            theory,
            Some(Theory::Membrane | Theory::Solid { hinged: true, .. })
        )
    }

    /// The faces of some elements with a label such as `S2`, `SPOS` or `P2`.
    pub(super) fn faces(&self, target: Line, label: Line) -> Result<Vec<Face>, InputError> {
        let name = label.name();
        let number = |prefix: &str| {
            name.strip_prefix(prefix)?
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
        };
        let edge = number("EDNOR")
            .or(number("E"))
            .map(|edge| edge.saturating_add(Face::FIRST_EDGE));
        let face = |cell: usize| {
            let (is_thin, sides) = (
                self.mesh.is_thin(&self.mesh.cells[cell]),
                self.mesh.side_count(cell),
            );
            let side = match &*name {
                _ if !is_thin => number("S").or(number("P")),
                _ if self.is_membrane(cell) && number("P").is_some() => number("P"),
                "SPOS" => Some(Face::POSITIVE),
                // CalculiX puts any pressure on a shell there, so that it pushes along the normal.
                _ if name == "SNEG" || name.starts_with('P') => Some(Face::NEGATIVE),
                _ => number("S").or(edge),
            };
            let side = side.filter(|&side| side < sides).ok_or_else(|| {
                let prefix = if name.starts_with('P') { 'P' } else { 'S' };
                label
                    .error(format!(
                        "element {} has no face `{}`",
                        self.mesh.cells[cell].id, label.text
                    ))
                    .remedy(format!("its faces are {prefix}1 to {prefix}{sides}"))
            })?;
            Ok(Face { cell, side })
        };
        self.cells(target)?.into_iter().map(face).collect()
    }
}
