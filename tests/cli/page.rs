//! The HTML page, driven in headless Chromium where that is installed.

use std::process::Command;

use crate::packets::{pcap, session};
use crate::support::*;

/// Runs a script after the page's own, and returns its result. `None` if there is no browser.
fn in_browser(page: &str, script: &str) -> Option<Value> {
    let Some(browser) = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(|name| Command::new(name).arg("--version").output().is_ok())
    else {
        eprintln!("skipped: Chromium is not installed");
        return None;
    };
    let helpers = "const all = (s) => [...document.querySelectorAll(s)], text = (s) => all(s).map((e) => e.textContent);
        const press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {key}));
        const choose = (value) => { all('#show')[0].value = value; all('#show')[0].dispatchEvent(new Event('change')); };";
    let scratch = Scratch::new();
    let probe = format!(
        "<script>{helpers} document.body.textContent = encodeURIComponent(JSON.stringify((() => {{ {script} }})()));</script></body>"
    );
    let path = scratch.file("page.html", page.replace("</body>", &probe));
    let mut command = Command::new(browser);
    command.args("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom".split(' '));
    // Chromium refuses to start as root with its sandbox on.
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    command
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", scratch.path("profile")))
        .arg(format!("file://{path}"));
    let dom = String::from_utf8(command.output().unwrap().stdout).unwrap();
    let encoded = dom
        .split("<body>")
        .nth(1)
        .and_then(|body| body.split('<').next())
        .unwrap_or_else(|| panic!("no result in {dom}"))
        .trim();
    let mut parts = encoded.split('%');
    let first = parts.next().unwrap().as_bytes().to_vec();
    let decoded =
        parts.fold(first, |text, part| [&text, &bytes(&part[..2]), &part.as_bytes()[2..]].concat());
    Some(serde_json::from_slice(&decoded).unwrap())
}

#[test]
fn the_page_steps_filters_and_lights_up_a_fields_bytes() {
    let page =
        run(&format!("analyze {ORDER_ENTRY} --bms captures/orders.bms --format html"), "").stdout;
    assert!(!page.contains("://") && !page.contains("src="));
    let script = "choose('keys'); press('ArrowRight'); press('ArrowDown'); press('ArrowRight');
        const quantity = all('#screen span').find((span) => span.textContent.startsWith('1.5'));
        quantity.dispatchEvent(new MouseEvent('mouseover', {bubbles: true}));
        const result = [text('#position'), text('#pieces .lit td:nth-child(2)'), text('#fields .lit td:first-child')];
        choose('mapfail'); result.push(text('.step .name'));
        choose('findings'); result.push(text('#outcome .card:first-child .warn'), text('.step .name'));
        choose('slow'); return [...result, text('#position')];";
    let Some(found) = in_browser(&page, script) else { return };
    assert_eq!(
        found,
        json!([
            ["step 4 of 10"],
            ["11C7F1", "F14BF5"],
            ["QTY"],
            ["ENTER", "PA1", "CLEAR", "ENTER"],
            ["Finding "],
            ["Write (unlock, reset MDTs) after 210 ms"],
            ["no steps"]
        ])
    );
}

#[test]
fn captured_text_stays_text() {
    let markup = "</script><b>x</b><!--&amp;";
    let page =
        run("decode --format html", dump(&["< F5C3 1D40", &format!("> 7D4040 @1,2 '{markup}")]))
            .stdout;
    assert!(!page.contains("<b>"));
    let Some(found) =
        in_browser(&page, "return [all('b').length, text('#fields td:nth-child(4)')];")
    else {
        return;
    };
    assert_eq!(found, json!([0, [format!("\"{markup}\"")]]));
}

#[test]
fn a_long_page_draws_only_what_is_in_view_and_a_longer_one_says_to_filter() {
    let run = run("analyze - --format html", pcap(&session(&["> 6C FFEF"; 20_005])));
    assert_has(&run.stderr, "5 more are left out");
    assert_has(&run.stdout, "Filter with");
    let Some(found) = in_browser(
        &run.stdout,
        "press('End'); return [text('#position'), all('.step').length < 100];",
    ) else {
        return;
    };
    assert_eq!(found, json!([["step 20000 of 20000"], true]));
}
