//! What a slot holds.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A lane that pads a cluster. It copies a neighbour's values and acts on nothing.
    #[default]
    Empty,
    Fluid,
    /// Fluid at the rim of a band, whose own neighbours are not all there. It acts on others, and
    /// keeps the acceleration that it had.
    Rim,
    /// Fluid beyond the rim of a zone, which follows a coarser particle. It acts on others. Each rank
    /// makes those that it needs, and none is saved.
    Guard,
    /// A particle of an Adami wall. Its id is its index among those.
    Wall,
    /// A particle in the buffer zone behind the opening with this index.
    Buffer(u8),
    /// A copy of another rank's particle. It acts on others, and its owner sends its state.
    Ghost(Original),
}

/// What a ghost is a copy of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Original {
    Fluid,
    Rim,
    /// A particle of a wall or a buffer zone.
    Boundary,
}

impl Kind {
    #[inline(always)]
    pub(crate) fn is_fluid(self) -> bool {
        matches!(
            self,
            Self::Fluid | Self::Rim | Self::Guard | Self::Ghost(Original::Fluid | Original::Rim)
        )
    }

    /// Whether it is a particle of this rank.
    #[inline(always)]
    pub(crate) fn is_own(self) -> bool {
        !matches!(self, Self::Empty | Self::Guard | Self::Ghost(_))
    }

    /// Whether its state follows from its neighbours'.
    #[inline(always)]
    pub(crate) fn needs_neighbours(self) -> bool {
        matches!(self, Self::Fluid | Self::Wall | Self::Buffer(_))
    }

    /// The kind that another rank sees it as.
    #[inline]
    pub(crate) fn ghost(self) -> Self {
        match self {
            Self::Fluid => Self::Ghost(Original::Fluid),
            Self::Rim => Self::Ghost(Original::Rim),
            Self::Wall | Self::Buffer(_) => Self::Ghost(Original::Boundary),
            Self::Empty | Self::Guard | Self::Ghost(_) => self,
        }
    }

    /// Restart files hold these bytes. The second is below 8, so the first has the rest of an
    /// opening's index in its upper five bits.
    pub(crate) fn to_bytes(self) -> [u8; 2] {
        match self {
            Self::Empty | Self::Guard => [0, 0],
            Self::Fluid => [1, 0],
            Self::Rim => [2, 0],
            Self::Wall => [3, 0],
            Self::Buffer(opening) => [4 | (opening & !7), opening & 7],
            Self::Ghost(original) => [5, original as u8],
        }
    }

    pub(crate) fn from_bytes(bytes: [u8; 2]) -> Self {
        match bytes {
            [1, _] => Self::Fluid,
            [2, _] => Self::Rim,
            [3, _] => Self::Wall,
            [kind, low] if kind & 7 == 4 => Self::Buffer((kind & !7) | low),
            [5, 0] => Self::Ghost(Original::Fluid),
            [5, 1] => Self::Ghost(Original::Rim),
            [5, 2] => Self::Ghost(Original::Boundary),
            _ => Self::Empty,
        }
    }
}
