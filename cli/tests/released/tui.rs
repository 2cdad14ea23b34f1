//! What `cusp_tui` made public in the first release.

use cusp_tui::{Error as _, has_terminal as _, run as _};

fn parts() {
    variants!(cusp_tui::Error: NoTerminal Io);
}
