//! Chooses among the regions into which the walls cut the domain, where `fill_at` does not.

use glissade_geometry::Vector;

use super::Case;
use crate::physics::boundaries::Wall;
use crate::physics::{Filling, Layout, SetupError};

/// Each trial floods the domain, so the user is asked about more regions than this.
const MOST_TRIALS: usize = 16;

enum Verdict {
    /// It can hold the whole flow.
    Whole,
    /// It may hold some of it.
    Part,
    Dry,
}

impl<const D: usize> Case<D> {
    /// Fills the regions that can be meant, if no other choice could be.
    pub(super) fn fill(&self, walls: Vec<Wall<D>>) -> Result<Layout<D>, SetupError<D>> {
        let from = |seeds: &[Vector<D>]| {
            let filling = Filling {
                seeds: seeds.to_vec(),
                ..self.filling.clone()
            };
            Layout::new(self.model.clone(), walls.clone(), &filling)
        };
        let all = match from(&self.filling.seeds) {
            Err(SetupError::Ambiguous(points)) => points,
            settled => return settled,
        };
        let is_solid = |x| (self.bodies.iter()).any(|body| body.winding_number(x).abs() > 0.5);
        let free: Vec<_> = all.iter().filter(|x| !is_solid(x)).copied().collect();
        let (mut wet, mut is_whole) = (Vec::new(), false);
        for x in &free {
            let verdict = match free.len() {
                2..=MOST_TRIALS => self.judge(x, from(&[*x]).err(), &walls),
                _ => Verdict::Whole,
            };
            is_whole |= matches!(verdict, Verdict::Whole);
            wet.extend((!matches!(verdict, Verdict::Dry)).then_some(*x));
        }
        let filled = match (wet.len(), is_whole) {
            // The largest region's own fault is the one to report.
            (0, _) if !free.is_empty() => from(&free[..1]),
            (1, _) => from(&wet),
            // Each reaches some openings, as on either side of a closed valve.
            (2.., false) => from(&wet),
            (2.., true) => Err(SetupError::Ambiguous(wet)),
            _ => Err(SetupError::Ambiguous(all.clone())),
        };
        filled.map_err(|error| match error {
            SetupError::DrySeed(_) => SetupError::Ambiguous(all),
            other => other,
        })
    }

    /// From the `fault` of filling only the region of `x`.
    fn judge(&self, x: &Vector<D>, fault: Option<SetupError<D>>, walls: &[Wall<D>]) -> Verdict {
        let encloses = |wall: &Wall<D>| match &wall.shape {
            Some(shape) => shape.distance(x).0 < 0.0,
            None => wall.surface.winding_number(x).abs() > 0.5,
        };
        // A solid's cavity or a membrane may well hold fluid of its own.
        let mut obstacles = (walls.iter().enumerate())
            .filter(|(index, wall)| !wall.two_sided && !self.from_solids.contains(index));
        match fault {
            // Its points all lie on walls.
            Some(SetupError::DrySeed(_)) => Verdict::Dry,
            Some(SetupError::NoRoom(_)) if self.filling.regions.len() == 1 => Verdict::Dry,
            // Without openings, this may be the flow itself, with a wall forgotten.
            Some(SetupError::Unbounded { .. }) if !self.model.openings.is_empty() => Verdict::Dry,
            Some(SetupError::DryOpening(_)) if self.is_sealed(x, walls) => {
                match obstacles.any(|(_, wall)| encloses(wall)) {
                    true => Verdict::Dry,
                    false => Verdict::Whole,
                }
            }
            Some(SetupError::DryOpening(_)) => Verdict::Part,
            _ => Verdict::Whole,
        }
    }

    /// Whether the region of `x` reaches no opening, so that it could do without them all.
    fn is_sealed(&self, x: &Vector<D>, walls: &[Wall<D>]) -> bool {
        let mut model = self.model.clone();
        model.openings.clear();
        let filling = Filling {
            seeds: vec![*x],
            ..self.filling.clone()
        };
        let trial = Layout::new(model, walls.to_vec(), &filling);
        !matches!(trial, Err(SetupError::Unbounded { .. }))
    }
}
