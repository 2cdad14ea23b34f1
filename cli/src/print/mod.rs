//! Output. Results go to standard output and all else to standard error.

mod assessment;
mod progress;
pub mod providers;
mod remedy;
mod view;

use std::io::{ErrorKind, Write};

use cusp_dpia::words::printable;

pub use assessment::{assessment, assessment_led_by};
pub use progress::with_progress;
pub use view::view;

/// The width that prose is wrapped to.
const WIDTH: usize = 79;

/// Writes `text` to standard output, ending the line if `text` does not.
pub fn out(text: &str) {
    let end = if text.ends_with('\n') { "" } else { "\n" };
    bytes(format!("{text}{end}").as_bytes());
}

/// Writes a file's content to standard output, as it is.
pub fn bytes(content: &[u8]) {
    let mut stdout = std::io::stdout().lock();
    let written = stdout.write_all(content).and_then(|()| stdout.flush());
    // A reader such as `head` may leave early. Any other failure must not pass for success.
    if let Err(error) = written
        && error.kind() != ErrorKind::BrokenPipe
    {
        note(&format!("error: cannot write to standard output: {error}"));
        std::process::exit(1);
    }
}

/// Writes `value` to standard output as one line of JSON.
pub fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let json = serde_json::to_string(value)?;
    // Windows PowerShell garbles any other letter that passes through a pipe.
    out(&if cfg!(windows) { in_ascii(&json) } else { json });
    Ok(())
}

/// The same JSON, with each letter beyond ASCII as an escape such as `\u00f6`.
fn in_ascii(json: &str) -> String {
    let escaped = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    json.encode_utf16().map(escaped).collect()
}

/// Writes `text` to standard error, with control characters made harmless.
pub fn note(text: &str) {
    let mut stderr = std::io::stderr().lock();
    for line in text.lines() {
        // With standard error gone there is nowhere left to complain.
        let _ = writeln!(stderr, "{}", printable(line));
    }
}

/// Writes `error` and its causes to standard error, with the command or flag that would help.
pub fn error(error: &anyhow::Error) {
    let mut text = String::from("error");
    for cause in error.chain().map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    note(&text);
    if let Some(remedy) = error.chain().find_map(remedy::of) {
        note(remedy);
    }
}

/// Sentences as a list of at most `most`, with a count of the rest.
pub fn bullets(mut sentences: Vec<String>, most: usize) -> String {
    if let Some(rest @ 2..) = sentences.len().checked_sub(most) {
        sentences.truncate(most);
        sentences.push(format!("And {rest} more: --json lists all."));
    }
    sentences.iter().map(|sentence| paragraph("  - ", sentence)).collect()
}

/// `text` as a harmless, wrapped paragraph that starts with `lead` and hangs below it.
pub fn paragraph(lead: &str, text: &str) -> String {
    let hang = " ".repeat(textwrap::core::display_width(lead));
    let options = textwrap::Options::new(WIDTH)
        .initial_indent(lead)
        .subsequent_indent(&hang)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&printable(text), options) + "\n"
}

#[test]
fn json_in_ascii_has_the_same_value() {
    let ascii = in_ascii(r#"["Söhne 🌩"]"#);
    assert!(ascii.is_ascii());
    assert_eq!(serde_json::from_str::<[String; 1]>(&ascii).unwrap(), ["Söhne 🌩"]);
}
