//! Drives a page in headless Chromium, where that is installed.

use std::process::Command;

use crate::support::*;

const HELPERS: &str = "
    const all = (s) => [...document.querySelectorAll(s)], text = (s) => all(s).map((e) => e.textContent);
    const press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {key}));
    const set = (s, value, event) => { all(s)[0].value = value; all(s)[0].dispatchEvent(new Event(event)); };
    const choose = (value) => set('#show', value, 'change'), find = (value) => set('#search', value, 'input');
    const click = (element) => new Promise((done) => { element.click(); setTimeout(done, 50); });";

#[derive(Clone, Copy)]
pub struct Window {
    pub width: u32,
    pub height: u32,
    pub is_dark: bool,
    /// What follows the page's name in its address.
    pub link: &'static str,
}

pub const LAPTOP: Window = Window { width: 1366, height: 768, is_dark: false, link: "" };

impl Window {
    /// Runs a script after the page's own, and returns its result. `None` if there is no browser.
    pub fn run(self, page: &str, script: &str) -> Option<Value> {
        let browser = crate::oracle::find(&["chromium", "chromium-browser", "google-chrome"])?;
        let (Self { width, height, is_dark, link }, scratch) = (self, Scratch::new());
        let probe = format!(
            "<script>{HELPERS} (async () => {{ {script} }})().catch(String).then((result) => parent.postMessage(JSON.stringify(result), '*'));</script></body>"
        );
        scratch.file("page.html", page.replace("</body>", &probe));
        // A frame has the exact size, and may be narrower than any window.
        let frame = format!(
            "<body><script>onmessage = (event) => document.body.textContent = encodeURIComponent(event.data);</script>
            <iframe src='page.html{link}' width={width} height={height}></iframe></body>"
        );
        let mut command = Command::new(browser);
        command.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --virtual-time-budget=20000 --dump-dom".split(' '));
        // Chromium refuses to start as root with its sandbox on.
        let is_root =
            Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
        command
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--blink-settings=preferredColorScheme={}", u8::from(!is_dark)))
            .arg(format!("--user-data-dir={}", scratch.path("profile")))
            .arg(format!("file://{}", scratch.file("frame.html", frame)));
        let dom = String::from_utf8(command.output().unwrap().stdout).unwrap();
        let encoded = dom
            .split("<body>")
            .nth(1)
            .and_then(|body| body.split('<').next())
            .unwrap_or_default()
            .trim();
        let mut parts = encoded.split('%');
        let first = parts.next().unwrap().as_bytes().to_vec();
        let decoded = parts
            .fold(first, |text, part| [&text, &bytes(&part[..2]), &part.as_bytes()[2..]].concat());
        Some(serde_json::from_slice(&decoded).unwrap_or_else(|_| panic!("no result in {dom}")))
    }
}
