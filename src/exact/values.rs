//! The twelve exact values of a pattern, packed into one vector.

use bytemuck::{Pod, Zeroable};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::{Domain, Pattern, Pivot};

/// Which pivots may be chosen, at every step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// Any nonzero.
    All,
    /// Those of least fill-in.
    Markowitz,
}

/// The total costs that one [`Choice`] of pivots can lead to in one domain.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The least total cost.
    pub best: u32,
    /// The median, over the pivots, of the step's cost plus the median of what remains.
    pub median: f64,
    /// The greatest total cost.
    pub worst: u32,
    /// A first pivot that attains `best`; `None` only for the empty pattern.
    pub best_pivot: Option<Pivot>,
    /// A first pivot that attains `worst`.
    pub worst_pivot: Option<Pivot>,
}

// Lanes come in three groups of four: field and ring over all pivots, then over Markowitz pivots.
pub(super) const BEST: usize = 0;
pub(super) const WORST: usize = 4;
pub(super) const MEDIAN: usize = 8;
pub(super) const MARKOWITZ: usize = 2;
pub(super) const LANES: usize = 12;

/// A best or worst lane is `cost << 6 | pivot`, so one comparison picks both.
pub(super) const PIVOT_BITS: u32 = 6;
pub(super) const PIVOT_MASK: u16 = (1 << PIVOT_BITS) - 1;

/// A median lane counts 128ths: seven steps halve it at most seven times, and the dearest game, 420, fits.
pub(super) const MEDIAN_BITS: u32 = 7;

/// The groups of values in the order of their names in files: `field_all`, `field_markowitz` and so on.
pub(super) const GROUPS: [(Domain, Choice, &str); 4] = [
    (Domain::Field, Choice::All, "field_all"),
    (Domain::Field, Choice::Markowitz, "field_markowitz"),
    (Domain::Ring, Choice::All, "ring_all"),
    (Domain::Ring, Choice::Markowitz, "ring_markowitz"),
];

/// A pattern with its exact values: best, median and worst, for both choices and both domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Values {
    pub(super) lanes: [u16; LANES],
    pub(super) bits: u64,
}

impl Values {
    /// The pattern that these are the values of.
    #[inline]
    pub fn pattern(&self) -> Pattern {
        Pattern::from_bits(self.bits)
    }

    /// The costs in `domain` when every pivot comes from `choice`.
    #[inline]
    pub fn get(&self, domain: Domain, choice: Choice) -> Outcome {
        let lane = domain as usize + if choice == Choice::Markowitz { MARKOWITZ } else { 0 };
        let (best, worst) = (self.lanes[BEST + lane], self.lanes[WORST + lane]);
        let pivot = |packed: u16| (self.bits != 0).then(|| Pivot::from_bit((packed & PIVOT_MASK).into()));
        Outcome {
            best: (best >> PIVOT_BITS).into(),
            median: f64::from(self.lanes[MEDIAN + lane]) / f64::from(1 << MEDIAN_BITS),
            worst: (worst >> PIVOT_BITS).into(),
            best_pivot: pivot(best),
            worst_pivot: pivot(worst),
        }
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Choices {
            all: Outcome,
            markowitz: Outcome,
        }
        let mut map = serializer.serialize_map(Some(2))?;
        for domain in Domain::BOTH {
            let choices =
                Choices { all: self.get(domain, Choice::All), markowitz: self.get(domain, Choice::Markowitz) };
            map.serialize_entry(&domain, &choices)?;
        }
        map.end()
    }
}
