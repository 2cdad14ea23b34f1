//! Keeps a panic in another crate's parser from ending the program.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// What `work` returns, or `None` if it panics. Such a panic prints nothing.
///
/// The caller must throw away whatever `work` was changing. Any other panic goes to the hook that
/// the program had before.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                earlier(panic);
            }
        }));
    });
    let outer = IS_CONTAINED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CONTAINED.set(outer);
    result.ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_ends_only_the_work() {
        assert_eq!(contain(|| "x".parse::<u8>().unwrap()), None);
        assert_eq!(contain(|| 7), Some(7));
        assert!(!IS_CONTAINED.get());
    }
}
