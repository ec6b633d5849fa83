//! Command lines as people type them.

use super::*;
use crate::base::Side;
use crate::datastream::AddressMode;

/// `line` with a star for each character of a password.
fn masked(line: &str, is_vtam: bool, screen: &str) -> String {
    let bytes = CodePage::default().encode(line).unwrap();
    let (mut read, mut found) = (Line::default(), Spans::default());
    read.read(Orders::new(&bytes, 0, AddressMode::Standard, Side::Terminal), CodePage::default());
    let recipient = Recipient {
        is_vtam,
        is_unformatted: is_vtam,
        shows: &|words| screen.contains(&CodePage::default().decode(words)),
    };
    read.find(0..bytes.len(), &recipient, &mut found);
    assert!(found.as_slice().is_empty() || may_hold_password(&bytes), "{line}");
    line.chars()
        .enumerate()
        .map(|(at, typed)| if found.contains(at) { '*' } else { typed })
        .collect()
}

/// Each line has its passwords in braces.
fn check(lines: &[&str], is_vtam: bool, screen: &str) {
    for line in lines.iter().flat_map(|line| [line.to_string(), line.to_lowercase()]) {
        let parts = line.split(['{', '}']).enumerate();
        let wanted: String = parts
            .map(|(at, part)| if at % 2 == 1 { "*".repeat(part.len()) } else { part.into() })
            .collect();
        assert_eq!(masked(&line.replace(['{', '}'], ""), is_vtam, screen), wanted);
    }
}

#[test]
fn cics_and_ims() {
    let lines = [
        "CESN USERID=ANN,PS={SESAME}",
        "CESN PS={SES,AME},USERID=ANN,NEWPS={OPEN1}  MORE",
        "CESM USERID=ANN PS={SESAME}",
        "CESL USERID=ANN,PS={OPEN SESAME NOW},LANGUAGE=E",
        "CECI SIGNON USERID(ANN) PASSWORD({SESAME}) NEWPASSWORD('{A)B}')",
        "/SIGN ON ANN {SESAME} GROUP CLERKS NEWPW {OPEN1} VERIFY {OPEN1}",
        "/SIG ANN USERD DESK {SESAME}",
        "/SIGN PASSPHRASE ANN '{OPEN SESAME}' APPL IMSA",
        "/SIGN ANN({SESAME})",
        "/SIGN OFF",
        "/LOCK TRAN PART ({SESAME}) LTERM A({OPEN1}",
    ];
    check(&lines, false, "");
}

#[test]
fn tso_vm_and_vtam() {
    let lines = [
        "LOGON ANN/{SESAME/OPEN1} ACCT(123) PROC(ISPF)",
        "LOGON ANN/'{OPEN SESAME}' RECONNECT",
        "LOGON ANN PROC(ISPF) RECONNECT",
        "TSO ANN/{SESAME}",
        "LOGON ANN {SES/AME} HERE",
        "LOGON ANN {A=B(C}",
        "#CP LOGIN ANN BY BOB {SESAME}",
        "LOGON APPLID(TSO) DATA(ANN/{SESAME})",
        "LOGON APPLID(TSO),DATA('ANN/{SESAME} ACCT(1)'),LOGMODE(A)",
        "LOGON APPLID=IMSA,DATA=ANN {SESAME}",
        "LOGON APPLID(IMSA) DATA(ANN {SESAME} GROUP CLERKS)",
        "LOGON APPLID(TSO) DATA(ANN)",
    ];
    check(&lines, false, "");
    check(&lines, true, "");
    check(&["L TSO ANN/{SESAME}", "PROD ANN/{SESAME}"], true, "");
    check(&["L ANN {SESAME}"], false, "CP READ");
    check(&["ANN/{SESAME}"], false, "IKJ56700A ENTER USERID -");
}

#[test]
fn ordinary_text_is_left_alone() {
    let lines = [
        "N/A",
        "12/31/2025",
        "L ABC DEF",
        "CANNOT LOGON SINCE MONDAY",
        "DSORG=PS,PS=1",
        "DATA(A/B)",
        "/ (X)",
        "IT'S (ALL) LOW",
    ];
    check(&lines, false, "");
}

#[test]
fn keywords_may_be_short_and_may_have_blanks() {
    let lines = [
        "ALTUSER ANN PASS({SESAME}) NOEXPIRED",
        "TSO ALU ANN PA({SESAME})",
        "AU ANN PASSW ({SESAME}) PH('{OPEN SESAME NOW}')",
        "PW PA({SESAME OPEN1})",
        "PASSWORD PASSWORD ( {SESAME OPEN1} )",
        "CECI SIGNON USER(ANN) PA({SESAME}) NEWP({OPEN1})",
        "//A JOB USER=ANN,PASSWORD = {SESAME},CLASS = A",
        "CESN USERID = ANN,PS ={SESAME}",
        "CESN USERID=ANN, PS= {SESAME}",
        "LOGON APPLID (TSO) DATA (ANN/{SESAME})",
    ];
    check(&lines, false, "");
    check(&["PHILADELPHIA PA (USA)", "PH (555) 0100", "BYPASS(YES)", "PASSWORD ===> "], false, "");
}

#[test]
fn the_host_may_repeat_a_command_inside_a_message() {
    let lines = [
        "/SIGN ON ANN {SESAME}",
        "DFS3649A INVALID: /SIGN ON ANN {SESAME}",
        "LOGON ANN {SESAME}",
        "Unknown command LOGON ANN/{SESAME}",
        "Command 'CESN USERID=ANN,PS={SESAME} failed",
        "ALU ANN PASSWORD ({SESAME})",
        "Please logon with your id",
        "Password (8 characters):",
        "Password ===>",
    ];
    for line in lines {
        let bytes = CodePage::default().encode(&line.replace(['{', '}'], "")).unwrap();
        let mut found = Spans::default();
        Line::default().find_repeated(
            Orders::new(&bytes, 0, AddressMode::Standard, Side::Host),
            CodePage::default(),
            true,
            &mut found,
        );
        let expected = line.find('{').map(|start| start..start + 6);
        assert_eq!(found.as_slice(), expected.as_slice(), "{line}");
        assert!(expected.is_none() || may_repeat_command(&bytes), "{line}");
    }
}

#[test]
fn db2_vm_and_data_sets() {
    let lines = [
        "CONNECT TO DB2A USER ANN USING {SESAME};",
        "db2 CONNECT USER ANN USING '{OPEN SESAME}' NEW {OPEN1} CONFIRM {OPEN1}",
        "EXEC SQL CONNECT TO :DB USER :ID USING :PW END-EXEC",
        "LINK MAINT 191 191 RR {SESAME}",
        "CP LINK TO MAINT 191 AS 1A1 MR PASS= {SESAME}",
        "LINK MAINT 191 291 {SESAME}",
        "LINK MAINT 191 291 RR",
        "EDIT 'PAY.MASTER(A)'/{SESAME} CNTL",
        "ALLOC DA(PAY.MASTER/{SESAME}) FILE(IN)",
        "DEFINE CLUSTER(NAME(A.B) MASTERPW({SESAME}))",
        "SEE EXAMPLE.COM/HELP OR 1.5/2 AND/OR LINK TO A FRIEND",
    ];
    check(&lines, false, "");
}

#[test]
fn the_hosts_prose_is_no_command_while_every_key_is_seen() {
    let shown = |line: &str| {
        let (bytes, mut found) = (CodePage::default().encode(line).unwrap(), Spans::default());
        let orders = Orders::new(&bytes, 0, AddressMode::Standard, Side::Host);
        Line::default().find_repeated(orders, CodePage::default(), false, &mut found);
        assert!(found.as_slice().is_empty() || may_repeat_command(&bytes), "{line}");
        String::from_iter(
            line.chars().enumerate().filter(|&(at, _)| !found.contains(at)).map(|(_, c)| c),
        )
    };
    for line in
        ["LOGON IN PROGRESS", "LOGON AT 10:00:00 EST", "DFS3649A /SIGN COMMAND REQUIRED FOR IMS"]
    {
        assert_eq!(shown(line), line);
    }
    for line in [
        "=> ALTUSER ANN PASSWORD(WORD1)",
        "//A JOB USER=ANN,PASSWORD=WORD1",
        "LOGON ANN WORD1",
        "> /SIGN ON ANN WORD1",
        " DELETE A.B/WORD1",
        "'CP LINK A 1 2 RR WORD1'",
    ] {
        assert_eq!(shown(line), line.replace("WORD1", ""));
    }
}
