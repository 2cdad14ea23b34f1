//! When layers are due, counted from the moment at which a service began the epoch.

use std::time::Duration;

use crate::Mode;
use crate::context::Context;
use crate::keys::Purpose;
use crate::limits::{
    FIRST_LAYER, FULL_PACE_EPOCH, LATE_START, LONG_PATIENCE, NEXT_LAYER, SHORT_PATIENCE,
};

/// When a customer gives up on a child's `layer`. The time grows with the layer, so a child that waited
/// out a dead peer of its own is still in time.
pub(super) fn child_deadline(cx: &Context, layer: usize) -> Duration {
    scaled(cx, FIRST_LAYER + NEXT_LAYER * layer as u32)
}

/// When a service must have built its own `layer`, from 1 on: one step before its customers give up.
pub(super) fn own_deadline(cx: &Context, layer: usize) -> Duration {
    child_deadline(cx, layer.saturating_sub(1))
}

/// How much later than its customer a child may begin, and still meet every deadline.
pub(super) fn late_start(cx: &Context) -> Duration {
    scaled(cx, LATE_START)
}

/// How long `service` holds layer 0 at most.
///
/// It is the same in every epoch. If it were drawn afresh, a customer could average over many epochs
/// and see which of two services waits for the other.
pub(super) fn patience(cx: &Context, service: &str, may_be_on_loop: bool) -> Duration {
    let range = if may_be_on_loop { SHORT_PATIENCE } else { LONG_PATIENCE };
    let [high, low, ..] = cx.keys(Mode::Standing, 0).bytes(Purpose::Patience(service));
    let fraction = f64::from(u16::from_be_bytes([high, low])) / f64::from(u16::MAX);
    let full = range.start + (range.end - range.start).mul_f64(fraction);
    scaled(cx, full) * u32::from(cx.limits.patience_percent.min(100)) / 100
}

/// Short epochs shorten every time in proportion.
fn scaled(cx: &Context, time: Duration) -> Duration {
    let full_ms = FULL_PACE_EPOCH.as_millis() as u32;
    time * cx.epoch_ms.min(full_ms.into()) as u32 / full_ms
}
