//! The HTML page.

use crate::browser::{LAPTOP, Window};
use crate::packets::{pcap, records, session};
use crate::support::*;

fn order_entry() -> String {
    run(&format!("analyze {ORDER_ENTRY} --bms captures/orders.bms --format html"), "").stdout
}

fn help_desk() -> String {
    run(&format!("analyze {HELP_DESK} --format html"), "").stdout
}

#[test]
fn the_page_steps_filters_and_lights_up_a_fields_bytes() {
    let page = order_entry();
    assert!(!page.contains("://") && !page.contains("src="));
    let script = "choose('keys'); press('Home'); press('ArrowRight'); press('ArrowDown'); press('ArrowRight');
        const quantity = all('#screen span').find((span) => span.textContent.startsWith('1.5'));
        quantity.dispatchEvent(new MouseEvent('mouseover', {bubbles: true}));
        const result = [text('#position'), text('#pieces .lit td:nth-child(-n+2)'), text('#fields .lit td:first-child')];
        choose('mapfail'); result.push(text('.step .name'));
        choose('findings'); result.push(text('.finding .warn'));
        choose('slow'); return [...result, text('#position')];";
    let Some(found) = LAPTOP.run(&page, script) else { return };
    // The AID, the cursor, and fields of 6, 5 and 8 bytes, each after its SBA, take 31 bytes.
    let expected = json!([
        ["4 of 10"],
        ["31", "11C7F1", "34", "F14BF5"],
        ["QTY"],
        ["ENTER", "ENTER"],
        ["Finding abend: "],
        ["no steps"]
    ]);
    assert_eq!(found, expected);
}

#[test]
fn it_opens_on_the_worst_step_and_its_timeline_is_exchanges_by_session() {
    let script = "const opening = [text('#notable a > :first-child').slice(0, 3), text('#answer .bad'), all('#link')[0].hash];
        find('TERM0054');
        const rows = all('.step.key').map((row) => ['.name', '.wait', '.summary'].map((part) => row.querySelector(part).textContent.slice(0, 11)));
        return [...opening, text('.session strong'), rows, text('.step .time').every((time) => /^\\d\\d:\\d\\d:\\d\\d$/.test(time))];";
    let Some(found) = LAPTOP.run(&help_desk(), script) else { return };
    let rows = json!([["ENTER", "170 ms", "ORDER ENTRY"], ["ENTER", "420 ms", "DFHAC2206 0"]]);
    assert_eq!(
        found,
        json!([
            ["abend ASRA", "no answer", "slow"],
            ["abend ASRA"],
            "#s4-r4",
            ["Session 4"],
            rows,
            true
        ])
    );
}

#[test]
fn a_search_finds_screens_fields_and_notes_but_nothing_that_is_masked() {
    let lines = [
        "< F5C3 @1,1 1D60 'First__page @2,1 1D40 @2,11 1D4C @2,21 1DF0",
        "> 7D4040 @2,2 'Ann @2,12 'sesame",
        "< F5C3 @1,1 1D60 'Second @9,1 1D60 'Balance 1DE8 'overdrawn",
        "> 6C",
        "< F5C3",
    ];
    let page = run("analyze - --format html", pcap(&records(&lines))).stdout;
    assert!(page.contains("Balance overdrawn"), "the file itself can be searched");
    let script = "const found = (wanted) => { find(wanted); return all('.step').map((row) => row.hash); };
        const result = ['FIRST PAGE', '\"ann\"', 'dfhpa1', 'sesame', 'c1 mark'].map(found);
        find(''); press('Home');
        return [...result, found('balance overdrawn'), text('#screen .found').map((row) => row.trimEnd()), text('#tabs [aria-selected=true]')[0].slice(0, 2)];";
    let Some(found) = LAPTOP.run(&page, script) else { return };
    let expected = json!([
        ["#s1-r1", "#s1-r2"],
        ["#s1-r2"],
        ["#s1-r4"],
        [],
        [],
        ["#s1-r2", "#s1-r4"],
        [" Balance overdrawn"],
        "#3"
    ]);
    assert_eq!(found, expected);
}

#[test]
fn links_lead_to_a_step_from_the_address_the_chart_and_the_list() {
    let script = "const at = () => [all('#link')[0].hash, text('#tabs [aria-selected=true]').join().slice(0, 2)], result = [at()];
        choose('mapfail');
        await click(all('#chart .warn')[0].parentElement); result.push(at(), location.hash);
        await click(all('#notable a')[1]); result.push(at());
        press('ArrowLeft'); return [...result, location.hash];";
    let Some(found) = Window { link: "#s4-r3", ..LAPTOP }.run(&help_desk(), script) else { return };
    assert_eq!(
        found,
        json!([["#s4-r2", "#3"], ["#s3-r4", "#4"], "#s3-r4", ["#s5-r4", "#4"], "#s5-r2"])
    );
}

#[test]
fn the_verdict_and_its_notes_are_in_view_and_legible_in_every_window() {
    let script = "
        const inView = (e) => { const box = e.getBoundingClientRect(); return box.height > 0 && box.bottom <= innerHeight && box.right <= innerWidth; };
        const light = (colour) => colour.match(/\\d+/g).slice(0, 3).map((part) => (part / 255) ** 2.2).reduce((sum, part, at) => sum + part * [0.2126, 0.7152, 0.0722][at], 0.05);
        const card = light(getComputedStyle(all('.card')[0]).backgroundColor);
        const isLegible = (e) => { const ratio = light(getComputedStyle(e).color) / card; return Math.max(ratio, 1 / ratio) >= 4.5; };
        const fits = (s) => all(s)[0].scrollWidth <= all(s)[0].clientWidth, faults = [];
        let notes = 0;
        choose('keys'); press('Home');
        for (let step = 0; step < 10; step++, press('ArrowRight')) {
            notes += all('.note').length;
            if (!all('.verdict, .note, .finding').every(inView)) faults.push(`${step}: out of view`);
            if (!all('.card p, .card span').every(isLegible)) faults.push(`${step}: faint`);
            if (!['html', 'main', '#screen-part', innerWidth > 800 ? '#fields-part' : 'main'].every(fits)) faults.push(`${step}: too wide`);
        }
        await click(all('#fold')[0]);
        return [innerWidth, card < 0.5, notes >= 3, faults, inView(all('.current')[0]), inView(all('#chart')[0])];";
    let page = order_entry();
    for (width, is_dark) in [(1366, false), (1366, true), (420, false), (420, true)] {
        let Some(found) = Window { width, is_dark, ..LAPTOP }.run(&page, script) else { return };
        assert_eq!(found, json!([width, is_dark, true, [], true, true]));
    }
}

#[test]
fn captured_text_stays_text() {
    let markup = "</script><b>x</b><!--&amp;";
    let page =
        run("decode --format html", dump(&["< F5C3 1D40", &format!("> 7D4040 @1,2 '{markup}")]))
            .stdout;
    assert!(!page.contains("<b>"));
    let Some(found) =
        LAPTOP.run(&page, "return [all('b').length, text('#fields td:nth-child(4)')];")
    else {
        return;
    };
    assert_eq!(found, json!([0, [format!("\"{markup}\"")]]));
}

#[test]
fn a_screen_that_comes_again_is_in_the_file_once() {
    let turns = ["< F5C3 @1,1 1D60 'The_same_old_screen @2,1 1D40", "> 7D4040 @2,2 'x"].repeat(500);
    let page = run("analyze - --format html", pcap(&records(&turns))).stdout;
    assert!(page.matches("The same old screen").count() < 5 && page.len() < 300_000);
}

#[test]
fn a_long_page_draws_only_what_is_in_view_and_a_longer_one_keeps_what_is_worth_a_look() {
    let abend = [
        "> 6D FFEF",
        "< F5C3 'DFHAC2206_10:00:00_A_Transaction_PAY1_failed_with_abend_ASRA. FFEF",
        "> 6C FFEF",
    ];
    let turns = ["> 6C FFEF", "< F1C2 FFEF"].repeat(20_005);
    let run = run("analyze - --format html", pcap(&session(&[&turns[..], &abend].concat())));
    // Five keys with their answers. The abend and the key with no answer are kept.
    assert_has(&run.stderr, "10 records are left out");
    assert_has(&run.stdout, "Filter with");
    let Some(found) = LAPTOP.run(
        &run.stdout,
        "return [text('#position'), text('#answer .bad'), all('.step').length < 100];",
    ) else {
        return;
    };
    assert_eq!(found, json!([["20001 of 20002"], ["abend ASRA"], true]));
}
