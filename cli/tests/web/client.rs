//! A running `cusp web`, and a client that fills in its forms as a browser with no script would.

use std::io::{BufRead, BufReader, Cursor, Write};
use std::process::Stdio;

use scraper::{ElementRef, Html, Selector};

use crate::http::{self, Response};
use crate::support::{Party, Process};

pub struct Server {
    /// What it printed.
    pub address: String,
    pub port: u16,
    pub cookie: String,
    _process: Process,
}

/// The answer at the end of any redirects.
pub struct Page {
    pub status: u16,
    pub html: Html,
}

/// A form with the values that it would send.
#[derive(Clone, Debug)]
pub struct Form {
    pub action: String,
    fields: Vec<(String, String)>,
    files: Vec<(String, Vec<u8>)>,
}

impl Server {
    pub fn start(party: &Party) -> Self {
        let mut command = party.command(&["web", "--no-open"]);
        // The example's folder then goes with the test's.
        command.env("TMPDIR", party.scratch(""));
        let mut process =
            Process(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let address =
            BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let (port, path) =
            address.strip_prefix("http://127.0.0.1:").unwrap().split_once('/').unwrap();
        let port = port.parse().unwrap();
        let signed_in = http::send(port, &format!("GET /{path}"), &[], b"");
        let cookie = signed_in.header("set-cookie").unwrap().split(';').next().unwrap().to_owned();
        Self { address, port, cookie, _process: process }
    }

    pub fn fetch(&self, path: &str) -> Response {
        http::send(self.port, &format!("GET {path}"), &[("Cookie", &self.cookie)], b"")
    }

    pub fn open(&self, path: &str) -> Page {
        self.follow(self.fetch(path))
    }

    pub fn submit(&self, form: &Form) -> Page {
        self.follow(self.post(form, &[]))
    }

    pub fn post(&self, form: &Form, headers: &[(&str, &str)]) -> Response {
        let mut body = Vec::new();
        let fields =
            form.fields.iter().map(|(name, value)| (format!("name=\"{name}\""), value.as_bytes()));
        let files = form
            .files
            .iter()
            .map(|(name, bytes)| (format!("name=\"file\"; filename=\"{name}\""), &bytes[..]));
        for (disposition, bytes) in fields.chain(files) {
            let head =
                format!("--next-part\r\nContent-Disposition: form-data; {disposition}\r\n\r\n");
            body.extend([head.as_bytes(), bytes, b"\r\n"].concat());
        }
        body.extend(b"--next-part--\r\n");
        let usual = [
            ("Cookie", &*self.cookie),
            ("Content-Type", "multipart/form-data; boundary=next-part"),
        ];
        http::send(self.port, &format!("POST {}", form.action), &[&usual, headers].concat(), &body)
    }

    fn follow(&self, response: Response) -> Page {
        match response.header("location") {
            Some(path) => self.open(path),
            None => Page { status: response.status, html: Html::parse_document(&response.text()) },
        }
    }
}

impl Page {
    pub fn all(&self, selector: &str) -> Vec<ElementRef<'_>> {
        self.html.select(&Selector::parse(selector).unwrap()).collect()
    }

    /// The text of each match, with single spaces.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        self.all(selector).into_iter().map(words).collect()
    }

    #[track_caller]
    pub fn says(&self, status: u16, wanted: &str) -> &Self {
        let text = words(self.html.root_element());
        assert!(
            self.status == status && text.contains(wanted),
            "wanted {wanted:?}, got {}: {text}",
            self.status
        );
        self
    }

    /// The first form that has a button or a drop zone with these words, as that button would send it.
    #[track_caller]
    pub fn form(&self, button: &str) -> Form {
        let pressed =
            self.all("form button, form.drop label").into_iter().find(|one| words(*one) == button);
        let pressed = pressed
            .unwrap_or_else(|| panic!("no {button:?} in: {}", words(self.html.root_element())));
        let form = pressed
            .ancestors()
            .filter_map(ElementRef::wrap)
            .find(|one| one.value().name() == "form")
            .unwrap();
        let sent = "input:not([type=checkbox], [type=radio], [type=file]), input[checked], select, textarea";
        let (sent, chosen) =
            (Selector::parse(sent).unwrap(), Selector::parse("[selected]").unwrap());
        let field = |one: ElementRef| {
            let value = match one.value().name() {
                "textarea" => one.text().collect(),
                _ => one
                    .select(&chosen)
                    .next()
                    .unwrap_or(one)
                    .attr("value")
                    .unwrap_or_default()
                    .to_owned(),
            };
            Some((one.attr("name")?.to_owned(), value))
        };
        let fields = form.select(&sent).chain([pressed]).filter_map(field).collect();
        Form { action: form.attr("action").unwrap().to_owned(), fields, files: Vec::new() }
    }
}

impl Form {
    /// Sets the first field with this name.
    pub fn with(self, name: &str, value: &str) -> Self {
        self.with_nth(name, 0, value)
    }

    pub fn with_nth(mut self, name: &str, n: usize, value: &str) -> Self {
        match self.fields.iter_mut().filter(|(known, _)| known == name).nth(n) {
            Some(field) => field.1 = value.into(),
            None => self.fields.push((name.into(), value.into())),
        }
        self
    }

    pub fn with_file(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.files.push((name.into(), bytes.into()));
        self
    }
}

/// A zip archive of these files, to upload.
pub fn zipped(files: &[(&str, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn words(element: ElementRef) -> String {
    element.text().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
}
