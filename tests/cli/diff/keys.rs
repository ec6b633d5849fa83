//! How keys are lined up, and what they send and lead to.

use super::*;

#[test]
fn a_stray_key_is_one_difference_though_its_message_comes_back() {
    let form = FORM.replace("1DF8", "1DF9");
    let (error, key) = (format!("{form} 'Wrong_key"), format!("{ENTER} @23,2"));
    let old = [&form, &key, "< F5C3 'Done"];
    let new =
        [&form, &key.replace("7D", "F9"), &error, &format!("{key} 'Wrong_key"), "< F5C3 'Done"];
    assert_eq!(found("--bms BMS", &old, &new), json!([["only-new", null, "PF9"]]));
    assert_eq!(found("--bms BMS", &new, &old), json!([["only-old", "PF9", null]]));
}

#[test]
fn keys_that_are_missing_from_a_long_run_of_one_key_are_found_where_they_are() {
    let session = |pages: &mut dyn Iterator<Item = u32>| {
        let turns = pages.flat_map(|page| ["> F8 =1,1".to_owned(), format!("{FORM} 'Page_{page}")]);
        let lines: Vec<_> = [FORM.to_owned()].into_iter().chain(turns).collect();
        pcap(&records(&lines.iter().map(String::as_str).collect::<Vec<_>>()))
    };
    let (old, new) = (session(&mut (1..=300)), session(&mut (1..=100).chain(201..=300)));
    let objects = parsed(&diff_files("--format jsonl", &old, &new));
    assert_eq!(
        objects.each("difference", "/old_record"),
        (101..=200).map(|page| 2 * page).collect::<Value>()
    );
    assert_has(&diff_files("", old, new).stdout, "It alone has the next 99 keys too.");
}

#[test]
fn another_key_at_the_same_step_is_not_two_extra_keys() {
    assert_eq!(
        found("", &[FORM, ENTER, FORM], &[FORM, "> 6C", FORM]),
        json!([["key", "ENTER", "PA1"]])
    );
}

#[test]
fn the_blanks_after_a_text_are_quoted_only_if_they_are_the_difference() {
    let table = |old: &str, new: &str| {
        let [old, new] = [old, new].map(|text| format!("> 7D =3,11 @3,11 '{text}"));
        diff("", &[FORM, &old], &[FORM, &new]).stdout
    };
    assert_has(&table("A___", "B___"), r#"sends "B", where it sent "A"."#);
    assert_has(&table("A", "A_"), r#"sends "A ", where it sent "A"."#);
}

#[test]
fn a_lost_mdt_leads_to_mapfail() {
    let run = diff(
        "--bms BMS --format jsonl",
        &[FORM, ENTER],
        &[&FORM.replace("1DC1", "1D40"), "> 7D =3,11"],
    );
    let objects = parsed(&run);
    assert_eq!(objects.each("difference", "/kind"), json!(["mdt", "input", "prediction"]));
    assert_eq!(objects.each("difference", "/cause"), json!([null, 1, 2]));
    assert_eq!(objects.each("difference", "/new"), json!(["off", null, "MAPFAIL"]));
}

#[test]
fn the_same_input_gives_the_program_other_data_under_other_source() {
    let scratch = Scratch::new();
    let right = scratch.file("right.bms", form_source(",JUSTIFY=(RIGHT,ZERO)"));
    assert_eq!(
        found(&format!("--bms BMS --new-bms {right}"), &[FORM, ENTER], &[FORM, ENTER]),
        json!([["prediction", "L=3 and \"ANN\"", "L=3 and \"00000ANN\""]])
    );
    let mfs =
        std::fs::read_to_string("captures/stock.mfs").unwrap().replace("FILL=C'0'", "FILL=C'9'");
    let sides = "captures/ims-stock.pcap captures/ims-stock.pcap --old-mfs captures/stock.mfs";
    let run = run(&format!("diff {sides} --new-mfs {}", scratch.file("new.mfs", mfs)), "");
    assert_has(&run.stdout, "map STOCK");
    assert_has(&run.stdout, "\"99925\" in QTY, where it got 5 bytes with \"00025\"");
}

#[test]
fn an_abend_a_locked_keyboard_and_silence_are_answers() {
    let abend = "< F1C2 @23,1 1DC8 'DFHAC2206_Transaction_CUST_failed_with_abend_ASRA.";
    let locked = FORM.replace("F5C3", "F540");
    for (answer, words) in
        [(abend, "abend ASRA"), (&locked, "a locked keyboard"), ("", "no answer")]
    {
        let new = [FORM, ENTER, answer, ENTER, FORM];
        let new: Vec<_> = new.into_iter().filter(|line| !line.is_empty()).collect();
        let all = found("", &[FORM, ENTER, FORM, ENTER, FORM], &new);
        assert_eq!(all, json!([["answer", "a screen", words]]));
    }
}

#[test]
fn a_malformed_input_is_the_same_only_byte_for_byte() {
    let [one, other] = ["41", "42"].map(|byte| format!("{ENTER} 11 {byte}"));
    assert_eq!(found("", &[FORM, &one, FORM], &[FORM, &one, FORM]), json!([]));
    assert_eq!(diff("", &[FORM, &one, FORM], &[FORM, &other, FORM]).status, 2);
}

#[test]
fn a_gap_is_neither_a_difference_nor_the_same() {
    let typed = format!("{ENTER} @4,11 'LEITH");
    let packets = records(&[FORM, ENTER, FORM, &typed, FORM, "> F3 =3,11 @3,11 'ANN", "< F5C3"]);
    // The second key, and its answer.
    for lost in [10, 11] {
        let rest =
            packets.iter().enumerate().filter(|&(at, _)| at != lost).map(|(_, packet)| packet);
        let run = diff_files("", pcap(&packets), pcap(rest));
        assert_eq!(run.status, 2, "{}", run.stdout);
        assert_has(&run.stdout, "could not be compared: a gap in the new recording hides it.");
        assert_has(&run.stderr, "Cannot tell");
    }
    let one_way = pcap(packets.iter().filter(|packet| !packet.from_host));
    assert_has(&diff_files("", &one_way, &one_way).stdout, "Cannot tell");
    let whole = pcap(&packets);
    assert_eq!(diff_files("", &whole, &whole[..whole.len() - 70]).status, 2);
}
