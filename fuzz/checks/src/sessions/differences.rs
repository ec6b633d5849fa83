//! Comparisons of two sessions.

use arbitrary::{Result, Unstructured};
use dissect3270::Settings;
use dissect3270::internal::simulate::{MDT, Source};
use dissect3270::internal::{
    Comparison, Criteria, FieldNames, Format, Options, Recorder, Wire, write_comparison,
};
use dissect3270::simulate::Script;
use serde_json::{Value, json};

use super::forms::{COLUMN, Form, HIDDEN, Habits, PROTECTED, records};
use crate::harness::{
    assert_no_secret, run_trials, send_records, send_sessions, send_streams, sized,
};

/// A session equals itself however its screens are drawn, one change to it is found as just that,
/// and no report shows what is hidden.
pub fn differences(bytes: &[u8]) {
    let trials =
        [one_change, one_change, one_change, any_sessions, masked_on_one_side, several_sessions];
    run_trials(bytes, 1, &trials);
}

/// The objects of a comparison, and its report in a format. `None` if a side is empty.
fn compare(
    settings: [&Settings; 2],
    format: Format,
    send: impl Fn(usize, &mut dyn Wire),
) -> Option<(Vec<Value>, String)> {
    let [old, new] = [0, 1].map(|side| {
        let mut recorder = Recorder::new(settings[side], &FieldNames::default(), None);
        send(side, &mut recorder);
        recorder.finish("test").ok()
    });
    let (old, new) = old.zip(new)?;
    let comparison = Comparison::new([&old, &new], &Criteria::default());
    let [lines, report] = [Format::Jsonl, format].map(|format| {
        let bytes =
            write_comparison(&comparison, Options { format, verbose: true, ..Options::default() });
        String::from_utf8(bytes).expect("a report is UTF-8")
    });
    assert!(!report.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r')));
    let objects = lines.lines().map(|line| serde_json::from_str(line).expect("it is JSON"));
    Some((objects.collect(), report))
}

fn any_format(u: &mut Unstructured<'_>) -> Result<Format> {
    u.choose(&[Format::Table, Format::Jsonl, Format::Csv, Format::Html]).copied()
}

fn result(objects: &[Value]) -> &str {
    objects.last().and_then(|last| last["result"].as_str()).expect("the last object has the result")
}

/// What must be found first, in which line, and which kinds may follow from it.
struct Expected(&'static str, Option<usize>, &'static [&'static str]);

/// Changes one thing in one of the forms, or nothing that counts.
fn change(u: &mut Unstructured<'_>, forms: &mut Vec<Form>) -> Result<Option<Expected>> {
    const SENT: &[&str] = &["input", "prediction"];
    let (choice, at) = (u.int_in_range(0..=10)?, u.choose_index(forms.len() - 1)?);
    let form = &mut forms[at];
    let number = u.choose_index(form.lines.len())?;
    let (line, place) = (&mut form.lines[number], Some(number));
    Ok(Some(match choice {
        0 if line.attribute & HIDDEN == HIDDEN => {
            line.text = "QZQZQZQ".into();
            return Ok(None);
        }
        0 | 1 if line.attribute & HIDDEN != HIDDEN => {
            line.text = "CHANGED".into();
            Expected("text", place, SENT)
        }
        2 => {
            line.attribute ^= MDT;
            Expected("mdt", place, SENT)
        }
        3 => {
            // This uncovers a hidden field, whose text must then stay masked on both sides.
            line.attribute ^= 0x08;
            Expected("attribute", place, &[])
        }
        4 => {
            line.colour = 0xF5;
            Expected("colour", place, &[])
        }
        5 if line.attribute & PROTECTED == 0 => {
            line.length += 3;
            Expected("field", place, &[])
        }
        6 => {
            form.cursor = 1;
            Expected("cursor", Some(1), &[])
        }
        7 => {
            form.key = 0xF5;
            Expected("key", None, &[])
        }
        8 => {
            form.typed = Some("OTHER".into());
            Expected("input", Some(0), &["prediction"])
        }
        9 => {
            let stray = Form { key: *u.choose(&[form.key, 0xF9])?, ..form.clone() };
            forms.insert(at, stray);
            Expected("only-new", None, &[])
        }
        _ => return Ok(None),
    }))
}

fn one_change(u: &mut Unstructured<'_>) -> Result<()> {
    let (format, is_masked, is_reversed) = (any_format(u)?, u.ratio(1, 4)?, u.arbitrary()?);
    let (count, order) = (*u.choose(&[2, 3, 5, 9, 45])?, u.arbitrary::<u64>()?);
    let habits: [u64; 2] = [u.arbitrary::<u16>()?.into(), u.arbitrary::<u16>()?.into()];
    // Few forms, so that most steps have their like elsewhere in the session.
    let kinds = [Form::any(u)?, Form::any(u)?];
    let old: Vec<_> = (0..count).map(|at| kinds[(order >> at & 1) as usize].clone()).collect();
    let mut new = old.clone();
    let expected = change(u, &mut new)?;
    let sides = if is_reversed { [new, old] } else { [old, new] };
    let mut settings = Settings::default();
    settings.masks.all = is_masked;
    let send = |side: usize, wire: &mut dyn Wire| {
        send_records(&records(&sides[side], &mut Habits(habits[side])), false, wire)
    };
    let (objects, report) = compare([&settings; 2], format, send).expect("both sides have screens");
    assert_no_secret(&report);
    assert!(format != Format::Html || !report.contains("<b>&"), "captured text became markup");
    assert!(!is_masked || !["LEITH", "CHANGED", "OTHER"].iter().any(|text| report.contains(text)));

    let found: Vec<_> = objects.iter().filter(|object| object["type"] == "difference").collect();
    let Some(Expected(kind, line, effects)) = expected else {
        assert_eq!(result(&objects), "same", "{objects:#?}");
        return Ok(());
    };
    assert_eq!(result(&objects), "different", "{kind}");
    let kind = if is_reversed { kind.replace("new", "old") } else { kind.to_owned() };
    assert!(found[0]["kind"] == kind && found[0]["count"] == 1, "{kind}: {found:#?}");
    if let Some(line) = line.filter(|_| kind != "cursor" || !is_reversed) {
        assert!(found[0]["row"] == line + 1 && found[0]["column"] == COLUMN, "{line}: {found:#?}");
    }
    let message = found[0]["message"].as_str().expect("a difference has its sentence");
    if let Some(line) = line.filter(|_| kind == "mdt") {
        let changed = sides[0].iter().zip(&sides[1]).map(|(old, new)| (&old.lines, &new.lines));
        let mut pairs = changed.filter_map(|(old, new)| old.get(line).zip(new.get(line)));
        let is_lost = pairs.any(|(old, new)| old.attribute > new.attribute);
        let words = if is_lost { "has lost its MDT" } else { "now has its MDT on" };
        assert!(message.contains(words), "{message}");
    }
    if format == Format::Table && !kind.starts_with("only") {
        let record = format!("#{}", found[0]["new_record"]);
        let is_heading = |line: &str| {
            let starts = ["Screen ", "First screen ", "Key "];
            starts.iter().any(|start| line.starts_with(start)) && line.contains(&record)
        };
        assert!(report.lines().any(is_heading), "no heading has {record} in:\n{report}");
    }
    let is_effect = |later: &&Value| {
        effects.iter().any(|kind| later["kind"] == *kind) && later["cause"].is_number()
    };
    assert!(found[1..].iter().all(is_effect), "{kind}: {found:#?}");
    Ok(())
}

/// What one side shows is masked where the other side's text is.
fn masked_on_one_side(u: &mut Unstructured<'_>) -> Result<()> {
    let (format, masked_side) = (any_format(u)?, u.int_in_range(0..=1)?);
    let mut form = Form::any(u)?;
    form.lines[1].attribute = *u.choose(&[0, MDT, PROTECTED])?;
    let mut settings = Settings::default();
    settings.masks.add_pattern("CARD").expect("the pattern is sound");
    form.lines.iter_mut().for_each(|line| line.text.clear());
    let send = |side: usize, wire: &mut dyn Wire| {
        let mut form = form.clone();
        form.lines[1].text = if side == masked_side { "CARD" } else { "QZQZQ" }.into();
        send_records(&records(&[form.clone(), form], &mut Habits(0)), false, wire)
    };
    let (objects, report) = compare([&settings; 2], format, send).expect("both sides have screens");
    assert_eq!(result(&objects), "different");
    assert_no_secret(&report);
    Ok(())
}

/// Sessions are paired by what the operator did, in whatever order they come.
fn several_sessions(u: &mut Unstructured<'_>) -> Result<()> {
    let (count, turn) = (u.int_in_range(2..=4)?, u.int_in_range(0..=3)?);
    let (form, has_extra_key) = (Form::any(u)?, u.arbitrary::<bool>()?);
    let session = |job: usize, keys: usize| {
        let form =
            Form { key: 0xF1 + job as u8, typed: Some(format!("JOB {job}")), ..form.clone() };
        records(&vec![form; keys + 1], &mut Habits(0))
    };
    let send = |side: usize, wire: &mut dyn Wire| {
        let keys = 2 + side * usize::from(has_extra_key);
        let sessions = (0..count).map(|at| session((at + side * turn) % count, keys));
        send_sessions(&Vec::from_iter(sessions), false, wire)
    };
    let (objects, _) =
        compare([&Settings::default(); 2], Format::Table, send).expect("both have screens");
    let pairs = objects.iter().filter(|object| object["type"] == "pair");
    let pairs = pairs.map(|pair| json!([pair["old_session"], pair["new_session"], pair["by"]]));
    let by = if has_extra_key { "most-alike" } else { "same-keys" };
    let expected = (0..count).map(|job| json!([job + 1, (job + 4 * count - turn) % count + 1, by]));
    assert_eq!(Vec::from_iter(pairs), Vec::from_iter(expected));
    assert_eq!(result(&objects) == "different", has_extra_key);
    Ok(())
}

/// Any session equals itself, and two get one verdict whichever comes first.
fn any_sessions(u: &mut Unstructured<'_>) -> Result<()> {
    let (format, has_source) = (any_format(u)?, u.arbitrary()?);
    let half = u.bytes(u.len() / 2)?;
    let scripts = [Script::varied(&mut Unstructured::new(half))?, Script::varied(u)?];
    let settings = scripts.each_ref().map(|script| {
        let device = &script.device;
        // Such a terminal announces another size than it has, so the user must give it.
        let mut settings = match device.source {
            Source::User => sized(device.default, device.alternate),
            _ => Settings::default(),
        };
        if has_source {
            _ = settings.maps.add("test", scripts[0].map().text().as_bytes(), Default::default());
        }
        settings
    });
    let verdict = |order: [usize; 2]| {
        let send = |side: usize, wire: &mut dyn Wire| {
            send_streams(&scripts[order[side]].conversation(), wire)
        };
        let (objects, report) = compare(order.map(|script| &settings[script]), format, send)?;
        if !scripts.iter().any(|script| script.shows_secret) {
            assert_no_secret(&report);
        }
        assert!(order[0] != order[1] || result(&objects) == "same", "{objects:#?}");
        Some(result(&objects).to_owned())
    };
    verdict([0, 0]);
    assert_eq!(verdict([0, 1]), verdict([1, 0]));
    Ok(())
}
