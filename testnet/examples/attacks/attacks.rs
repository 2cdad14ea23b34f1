//! What a customer concludes from the answers that it was served. Nothing here sees the true graph.

use std::time::Duration;

use crate::observe::{Answer, LATENCY};
use crate::plain::Shape;

/// What the customer has to go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    /// Layers from peers that do not hold them, so that layer r is what lies r steps down.
    NotHeld,
    /// Layers as cusp serves them.
    Held,
    /// Only the merged entries, which is what a `blinded` walk gives.
    Totals,
}

impl Sight {
    pub const ALL: [Self; 3] = [Self::NotHeld, Self::Held, Self::Totals];
}

/// Guesses the number of direct sub-processors: the marks in layer 1, or else all the parties below.
pub fn count_direct(answer: &Answer, sight: Sight) -> usize {
    match answer.layers.get(1).filter(|_| sight != Sight::Totals) {
        Some(layer) => layer.marks.len(),
        None => answer.totals().0 - 1,
    }
}

/// Guesses whether one supplier directly uses another that is known to lie below it: the other's mark is
/// in layer 1, or else the other's answer has all the parties but one.
pub fn uses_directly(upper: &Answer, lower: &Answer, sight: Sight) -> bool {
    match upper.layers.get(1).filter(|_| sight != Sight::Totals) {
        Some(layer) => layer.marks.contains(&lower.layers[0].marks[0]),
        None => upper.totals().0 == lower.totals().0 + 1,
    }
}

/// Guesses the same by timing. The first layer that needs every child comes one message after the
/// slowest child's layer 0.
pub fn waited_for(upper: &Answer, lower: &Answer) -> bool {
    let jitter = LATENCY.end - LATENCY.start;
    let follows = |earlier: Duration, later: Duration| {
        (earlier..earlier + LATENCY.end + jitter * 2).contains(&(later + jitter))
    };
    match &upper.layers[..] {
        [whole] => follows(lower.layers[0].at, whole.at),
        // If layer 1 comes with layer 0, it waited for nobody.
        [first, second, ..] => {
            second.at > first.at + jitter
                && follows(lower.layers[0].at, second.at)
                && uses_directly(upper, lower, Sight::Held)
        }
        [] => false,
    }
}

/// Whether a chain of this `shape` could have given the answer.
pub fn fits(answer: &Answer, shape: &Shape, sight: Sight) -> bool {
    let same_totals = answer.totals() == shape.totals();
    match sight {
        Sight::Totals => same_totals,
        Sight::NotHeld => same_totals && answer.steps() == shape.steps,
        Sight::Held if answer.layers.len() == 1 => same_totals && !shape.looped,
        // A held service's layer r has at least the marks of all within r steps.
        Sight::Held => {
            let (steps, mut seen, mut within) = (answer.steps(), 0, 0);
            let never_behind = shape.steps.iter().zip(steps).all(|(expected, step)| {
                (seen, within) = (seen + step.services, within + expected.services);
                seen >= within
            });
            same_totals && shape.looped && never_behind
        }
    }
}
