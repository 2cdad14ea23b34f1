//! Opening the page in the user's browser.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use tempfile::NamedTempFile;

/// Asks the system to open `address`. Any file that is returned must stay until the browser has read it.
///
/// Except on Windows, every user can read every command line. There the browser is given a private file
/// that leads on to the address, so that the token stands in no command line.
pub(crate) fn open(address: &str) -> io::Result<Option<NamedTempFile>> {
    if cfg!(windows) {
        start(Command::new("rundll32").args(["url.dll,FileProtocolHandler", address]))?;
        return Ok(None);
    }
    let mut file = tempfile::Builder::new().prefix("cusp-").suffix(".html").tempfile()?;
    file.write_all(forwarding_page(address).as_bytes())?;
    let opener = if cfg!(target_os = "macos") { "open" } else { "xdg-open" };
    start(Command::new(opener).arg(file.path()))?;
    Ok(Some(file))
}

/// A page that leads straight on to `address`, which must need no escaping.
pub(crate) fn forwarding_page(address: &str) -> String {
    format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>cusp</title>\
         <meta http-equiv=\"refresh\" content=\"0;url={address}\"><a href=\"{address}\">Open cusp</a></html>"
    )
}

fn start(command: &mut Command) -> io::Result<()> {
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    std::thread::spawn(move || child.wait());
    Ok(())
}
