//! The templates. Every value that goes into one is text, unless Rust code has marked it as markup.

use std::sync::LazyLock;

use cusp_dpia::words::{self, printable};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, Value, context};
use url::form_urlencoded;

use crate::failure::{Failure, sentence};

macro_rules! templates {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../templates/", $name, ".html")))),*] };
}

static ENGINE: LazyLock<Result<Environment, minijinja::Error>> = LazyLock::new(|| {
    let mut syntax = SyntaxConfig::builder();
    syntax.trim_blocks(true).lstrip_blocks(true);
    let mut engine = Environment::new();
    engine.set_syntax(syntax.build()?);
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    // With this, what a macro puts out counts as markup, and is not escaped a second time.
    engine.set_auto_escape_callback(|_| minijinja::AutoEscape::Html);
    engine.set_formatter(|out, _, value| {
        let text = if value.is_none() { String::new() } else { value.to_string() };
        Ok(out.write_str(&if value.is_safe() { text } else { escape(&text) })?)
    });
    engine.add_filter("count", |n: u64, noun: &str| words::count(n, noun));
    engine.add_filter("listed", |names: Vec<String>| words::list(&names));
    engine.add_filter("sentence", sentence);
    let templates = templates!(
        "activities" "base" "batch" "customers" "decide" "decision" "dora" "failure" "import" "names" "parts"
        "provider" "providers" "review" "run" "supplier" "suppliers" "welcome"
    );
    for (name, source) in templates {
        engine.add_template(name, source)?;
    }
    Ok(engine)
});

/// Fills in a template with a page's own values, and with `common`.
pub(crate) fn render(
    template: &str,
    values: &serde_json::Value,
    common: Value,
) -> Result<String, Failure> {
    let fault =
        |error: &minijinja::Error| Failure::broken(format!("cannot draw the page: {error}"));
    let template = ENGINE.as_ref().map_err(fault)?.get_template(template);
    let values = context! { ..Value::from(Serde(values)), ..common };
    template.and_then(|template| template.render(values)).map_err(|error| fault(&error))
}

/// An address on this server.
pub(crate) fn address<'a>(
    path: &str,
    query: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish();
    if query.is_empty() { path.to_owned() } else { format!("{path}?{query}") }
}

/// A link that opens a new mail with this subject and text, and no recipient.
pub(crate) fn mail(subject: &str, body: &str) -> String {
    let body = body.replace('\n', "\r\n");
    // Mail programs do not take a plus for a space.
    address("mailto:", [("subject", subject), ("body", body.as_str())]).replace('+', "%20")
}

/// A time on the user's clock.
pub(crate) fn time(at: Timestamp) -> String {
    TimeZone::system().to_datetime(at).strftime("%Y-%m-%d %H:%M").to_string()
}

fn escape(text: &str) -> String {
    let lines: Vec<_> = text.split('\n').map(printable).collect();
    let text = lines.join("\n").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}
