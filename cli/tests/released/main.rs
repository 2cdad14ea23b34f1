//! Every public path of the first release, which must keep compiling. Nothing here runs.
//!
//! Lines are only ever added. If one fails, restore the path with a re-export or a deprecated alias.

#![allow(dead_code, deprecated, unused_imports, unreachable_patterns)]

macro_rules! fields {
    ($type:path: $($field:tt)*) => {
        let _ = |value: &$type| {
            $(let _ = &value.$field;)*
        };
    };
}

macro_rules! variants {
    ($type:path: $($variant:ident)*) => {{
        use $type as Enum;
        let _ = |value: &Enum| match value {
            $(Enum::$variant { .. } => {})*
            _ => {}
        };
    }};
}

/// Functions and constants.
macro_rules! members {
    ($type:path: $($member:ident)*) => {
        $(let _ = <$type>::$member;)*
    };
}

mod dpia;
mod node;
mod protocol;
mod testnet;
mod tui;

/// A generic function cannot be named without its types, so these are called.
fn generic_functions<R: rand::CryptoRng>(rng: &mut R) {
    use cusp_node::{control, daemon, home, store};
    fn any<T>() -> T {
        unreachable!()
    }
    cusp_protocol::Failure::new(any(), "");
    cusp_protocol::Party::new(any(), cusp_protocol::Secret::random(rng), any(), rng);
    cusp_protocol::Service::new("");
    cusp_dpia::register::Decision::new(any(), "", "");
    cusp_dpia::report::Report::new("", any(), any());
    control::AssessRequest::new("", None);
    control::RunStatus::new(0, "", any(), any());
    drop(control::Client::assess(any(), any(), |_| {}));
    drop(daemon::Daemon::serve(any(), async {}));
    drop(home::Home::edit(any(), |_| Ok::<_, home::Error>(())));
    home::PublishedList::new("", vec![home::ListRow::new("", None)]);
    home::Settings::new("");
    store::Record::new("", any(), any());
}
