//! `*EQUATION` and ties, reduced by Gaussian elimination until no dependent component depends on
//! another.

use std::collections::{BTreeMap, BTreeSet};

use glissade_formats::InputError;

use super::card::{Card, Line};
use super::mesh::DeckMesh;
use super::ties::Tied;
use crate::model::{Equation, Freedom, Model};

/// A coefficient is rounding error below this share of the largest in its equation.
const NEGLIGIBLE: f64 = 1e-10;

type Sum = BTreeMap<Freedom, f64>;

struct Eliminator<'a> {
    deck: &'a DeckMesh<'a>,
    /// What a support holds in any stage cannot be dependent.
    supported: BTreeSet<Freedom>,
    solved: BTreeMap<Freedom, Sum>,
    /// For an independent component, the dependent ones in whose sums it stands.
    users: BTreeMap<Freedom, BTreeSet<Freedom>>,
}

impl Eliminator<'_> {
    /// Adds the equation that these terms sum to zero. It is solved for the first, if that can be.
    fn add(&mut self, terms: &[(Freedom, f64)], line: Line) -> Result<(), InputError> {
        let mut sum = Sum::new();
        for &(freedom, weight) in terms {
            let own = Sum::from([(freedom, 1.0)]);
            let expansion = self.solved.get(&freedom).unwrap_or(&own);
            self.deck.nodes.spend(expansion.len(), line)?;
            expansion
                .iter()
                .for_each(|(&it, w)| *sum.entry(it).or_default() += weight * w);
        }
        let largest = terms.iter().fold(0.0, |most, term| term.1.abs().max(most));
        sum.retain(|_, weight| weight.abs() > NEGLIGIBLE * largest);
        let free = || sum.iter().filter(|(it, _)| !self.supported.contains(it));
        let pivot = free()
            .find(|(it, _)| **it == terms[0].0)
            .or_else(|| free().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())));
        let Some((&dependent, &pivot)) = pivot else {
            return match sum.is_empty() {
                true => Ok(()),
                false => Err(line
                    .error("supports hold every component of this equation")
                    .remedy("remove one of them, or the equation")),
            };
        };
        sum.remove(&dependent);
        sum.values_mut().for_each(|weight| *weight /= -pivot);
        let mut users = self.users.remove(&dependent).unwrap_or_default();
        self.deck.nodes.spend((1 + users.len()) * sum.len(), line)?;
        for user in &users {
            let other = self.solved.entry(*user).or_default();
            let weight = other.remove(&dependent).unwrap_or(0.0);
            sum.iter()
                .for_each(|(&it, w)| *other.entry(it).or_default() += weight * w);
        }
        users.insert(dependent);
        sum.keys()
            .for_each(|&it| self.users.entry(it).or_default().extend(&users));
        self.solved.insert(dependent, sum);
        Ok(())
    }

    fn read(&mut self, card: &Card) -> Result<(), InputError> {
        card.allow(&[])?;
        let mut lines = card.data.iter();
        while let Some(&line) = lines.next() {
            let [count] = line.at_most("number of terms")?;
            let (wanted, mut fields) = (count.id()?.saturating_mul(3), Vec::new());
            while (fields.len() as u64) < wanted
                && let Some(more) = lines.next()
            {
                fields.extend(more.fields());
            }
            if wanted == 0 || fields.len() as u64 != wanted {
                let error = line.error(format!("the equation does not have {} terms", count.text));
                return Err(error.remedy("give each as node, degree of freedom, coefficient"));
            }
            let term = |it: &[Line]| {
                Ok((
                    self.deck.nodes.resolve(it[0])?,
                    it[1].axis(self.deck.mesh.dimension())?,
                    it[2].number()?,
                ))
            };
            let terms = fields
                .chunks(3)
                .map(term)
                .collect::<Result<Vec<_>, InputError>>()?;
            // In Abaqus, sets stand for one equation for each of their nodes.
            let repeats = terms[0].0.len();
            if terms.iter().any(|it| ![1, repeats].contains(&it.0.len())) {
                return Err(line
                    .error("the sets of this equation differ in size")
                    .remedy("give each as many nodes as the first, or one"));
            }
            for i in 0..repeats {
                let terms = terms
                    .iter()
                    .map(|(nodes, axis, weight)| ((nodes[i % nodes.len()], *axis), *weight));
                self.add(&terms.collect::<Vec<_>>(), line)?;
            }
        }
        Ok(())
    }
}

/// The model must have its stages.
pub(super) fn read<'a>(
    cards: &[Card],
    ties: &[Tied],
    deck: &'a DeckMesh<'a>,
    model: &Model,
) -> Result<Vec<Equation>, InputError> {
    let supports = model.stages.iter().flat_map(|stage| &stage.supports);
    let mut eliminator = Eliminator {
        deck,
        supported: supports
            .map(|support| (support.node, support.axis))
            .collect(),
        solved: BTreeMap::new(),
        users: BTreeMap::new(),
    };
    cards
        .iter()
        .filter(|card| card.keyword == "EQUATION")
        .try_for_each(|card| eliminator.read(card))?;
    let (stage, dimension) = (&model.stages[0], model.mesh.dimension());
    for Tied {
        line,
        node,
        masters,
    } in ties
    {
        for own in (0..dimension).map(|axis| (*node, axis)) {
            // As in CalculiX, a support or an earlier equation goes before a tie.
            if eliminator.supported.contains(&own) || eliminator.solved.contains_key(&own) {
                continue;
            }
            let mut terms = vec![(own, -1.0)];
            for &(master, weight) in masters {
                let shares = stage
                    .frame(master)
                    .tr_mul(&stage.frame(*node).column(own.1))
                    * weight;
                terms.extend((0..dimension).map(|axis| ((master, axis), shares[axis])));
            }
            eliminator.add(&terms, *line)?;
        }
    }
    let equation = |(dependent, sum): (Freedom, Sum)| Equation {
        dependent,
        terms: sum.into_iter().collect(),
    };
    Ok(eliminator.solved.into_iter().map(equation).collect())
}
