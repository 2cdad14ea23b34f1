//! Headless Chromium, driven through `chromedriver`, by what a user would read on the page.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::http;
use crate::support::{Process, eventually};

/// Under this key, WebDriver gives an element's handle.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

pub struct Browser {
    port: u16,
    session: String,
    _driver: Process,
}

impl Browser {
    pub fn start(downloads: &Path) -> Self {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = Process(driver.expect("chromedriver should be on the PATH"));
        let mut lines =
            BufReader::new(driver.0.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = lines.find_map(|line| {
            line.split_once("successfully on port ")?.1.trim_end_matches('.').parse().ok()
        });
        std::thread::spawn(move || lines.count());

        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
            --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1440,1000";
        // Chromium does not start as root with its sandbox.
        let as_root = rustix::process::geteuid().is_root().then_some("--no-sandbox");
        let options = json!({
            "args": flags.split(' ').chain(as_root).collect::<Vec<_>>(),
            "prefs": { "download.default_directory": downloads },
        });
        let wanted =
            json!({ "goog:chromeOptions": options, "goog:loggingPrefs": { "browser": "SEVERE" } });
        let mut browser = Self { port: port.unwrap(), session: String::new(), _driver: driver };
        let session =
            browser.call("POST", "", json!({ "capabilities": { "alwaysMatch": wanted } })).unwrap();
        browser.session = format!("/{}", session["sessionId"].as_str().unwrap());
        browser
    }

    pub fn open(&self, address: &str) {
        self.call("POST", "/url", json!({ "url": address })).unwrap();
    }

    /// Clicks the link, button, fold or choice that starts with these words.
    #[track_caller]
    pub fn click(&self, words: &str) {
        let kinds = "self::a or self::button or self::summary or self::label";
        self.on(
            &format!("//*[{kinds}][starts-with(normalize-space(), '{words}')]"),
            "click",
            json!({}),
        );
    }

    /// Types into the field with this label. For a file's field, `keys` is the file's path.
    #[track_caller]
    pub fn fill(&self, label: &str, keys: &str) {
        self.on(&field(label), "value", json!({ "text": keys }));
    }

    #[track_caller]
    pub fn choose(&self, label: &str, option: &str) {
        self.on(
            &format!("{}/option[starts-with(., '{option}')]", field(label)),
            "click",
            json!({}),
        );
    }

    /// Drops files on the first drop zone that has this label, each with its name and text.
    pub fn drop_files(&self, label: &str, files: &[(&str, &str)]) {
        self.sees(label);
        let script = "const [label, files] = arguments, dataTransfer = new DataTransfer();
            for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
            const zone = [...document.querySelectorAll('form.drop')].find(zone => zone.innerText.includes(label));
            zone.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));";
        self.call("POST", "/execute/sync", json!({ "script": script, "args": [label, files] }))
            .unwrap();
    }

    /// Waits until the page has loaded and shows these words.
    #[track_caller]
    pub fn sees(&self, words: &str) {
        let script = "return document.readyState == 'complete' ? document.body.innerText.replace(/\\s+/g, ' ') : ''";
        eventually(words, || {
            let text =
                self.call("POST", "/execute/sync", json!({ "script": script, "args": [] }))?;
            if text.as_str().unwrap_or_default().contains(words) { Ok(()) } else { Err(text) }
        });
    }

    /// Fails if a script has thrown, or if the content security policy has had to refuse anything.
    #[track_caller]
    pub fn assert_no_errors(&self) {
        assert_eq!(self.call("POST", "/se/log", json!({ "type": "browser" })), Ok(json!([])));
    }

    #[track_caller]
    fn on(&self, xpath: &str, command: &str, body: Value) {
        eventually(xpath, || {
            let element =
                self.call("POST", "/element", json!({ "using": "xpath", "value": xpath }))?;
            self.call(
                "POST",
                &format!("/element/{}/{command}", element[ELEMENT].as_str().unwrap()),
                body.clone(),
            )
        });
    }

    fn call(&self, method: &str, path: &str, body: Value) -> Result<Value, Value> {
        let line = format!("{method} /session{}{path}", self.session);
        let response = http::send(self.port, &line, &[], body.to_string().as_bytes());
        let mut value = serde_json::from_slice::<Value>(&response.body).unwrap()["value"].take();
        if response.status == 200 { Ok(value) } else { Err(value["message"].take()) }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium would outlive a driver that is only killed.
        if !self.session.is_empty() {
            let _ = self.call("DELETE", "", json!({}));
        }
    }
}

fn field(label: &str) -> String {
    format!("//*[@aria-label = '{label}' or @id = //label[normalize-space() = '{label}']/@for]")
}
