//! Passwords on command lines, and text that only looks like one.

use arbitrary::{Result, Unstructured};
use dissect3270::Side::{Host, Terminal};
use dissect3270::internal::simulate::{SF, ebcdic};

use super::marked::{Kind, Marked, Scene, erase, key, password, record};

/// In place of a screen's words: the line is a command to VTAM.
const VTAM: &str = "vtam";
/// The line is typed in fields, each `|` starting the next.
const FIELDS: &str = "fields";
/// The line is typed on a screen with no fields.
const CLEARED: &str = "cleared";

/// What the screen shows, and a line. `%` stands for a password, and all in braces is one too.
const LINES: &[(&str, &str)] = &[
    ("", "CESN USERID=ANN,PS=%"),
    ("", "CESN PS=%,USERID=ANN,NEWPS=%  MORE"),
    ("", "CESL USERID=ANN,PS={% %},LANGUAGE=E"),
    ("", "CECI SIGNON USERID(ANN) PASSWORD(%) NEWPASSWORD('%')"),
    ("", "CECI VERIFY PHRASE('{% %}') USERID(ANN)"),
    ("", "CONNECT PASSWORD=%,USER=ANN"),
    ("", "/SIGN ON ANN % GROUP CLERKS NEWPW % VERIFY %"),
    ("", "/SIG ANN USERD DESK %"),
    ("", "/SIGN PASSPHRASE ANN '{% %}' APPL IMSA"),
    ("", "/SIGN ANN(%)"),
    ("", "/SIGN ANN (%)"),
    ("", "/LOCK TRAN PART (%) LTERM A(%"),
    ("", "LOGON ANN/% ACCT(1) PROC(ISPF)"),
    ("", "LOGON ANN/'{% %}' RECONNECT"),
    ("", "LOGON ANN PROC(ISPF) RECONNECT"),
    ("", "TSO ANN/%"),
    ("", "TSO LOGON ANN/%"),
    ("", "LOGON ANN % HERE"),
    ("", "#CP LOGIN ANN BY BOB %"),
    ("", "LOGON APPLID(TSO) DATA(ANN/%)"),
    ("", "LOGON APPLID(TSO),DATA('ANN/% ACCT(1)'),LOGMODE(A)"),
    ("", "LOGON APPLID(TSO) DATA('ANN/%')"),
    ("", "LOGON APPLID=IMSA,DATA=ANN %"),
    ("", "LOGON APPLID(IMSA) DATA(ANN,%)"),
    ("", "LOGON APPLID(TSO) DATA(ANN)"),
    ("CP READ", "L ANN %"),
    ("ENTER USERID", "ANN/%"),
    ("", "L ABC DEF"),
    ("", "N/A 12/31/2025"),
    ("", "DSORG=PS,PS=1 DATA(A/B)"),
    ("", "IT'S (ALL) LOW / (X)"),
    ("", "SEE /LOCK (ABC)"),
    ("", "/12X (ABC)"),
    ("CP READ", "XY ANN ABC"),
    ("RUNNING", "LOG ANN %"),
    ("", "SEE TSO ANN/ABC"),
    ("", "ANN/ABC"),
    ("ENTER USERID", "TOOLONGAID/ABC"),
    ("", "LOGON APPLID=TSO ANN/%"),
    ("", "LOGON LOGMODE=A APPLID(B) ANN %"),
    ("", "LOGON ANN HERE ACCOUNT 12 %"),
    ("", "LOGON ANN '{% %}' HERE"),
    ("", "LOGON ANN {%'A} B'"),
    ("", "LOGON DATA(ANN/%)"),
    ("", "GO APPLID(TSO) DATA(ANN/%)"),
    ("", "SET PASSWORD({%(A)B}) USER(ANN)"),
    ("", "SET PASSWORD('{%)%}') USER(ANN)"),
    ("", "SET PASSWORD('{%(}') USER(ANN)"),
    ("", "SET PASSWORD({%'A}) USER(ANN)"),
    ("", "SET PASSWORD={%,%} X"),
    ("", "USERID=ANN,PS={%,1=A},X=Y"),
    ("", "/SIGNON USERID ANN % APPL A"),
    ("", "LOGON\0ANN/%"),
    ("", "LOGON Ä#1/% ABC"),
    ("ENTER USERID", "Ä@$12345/%"),
    ("ENTER USERID", "A-B/ABC"),
    ("ENTER USERID", "/ABC"),
    ("", "LOGON ANN '{%''A B}' HERE"),
    ("", "LOGON APPLID(IMSA) DATA(ANN %)"),
    ("", "LOGON ANN {A(%}"),
    ("", "LOGON ANN {A=%}"),
    ("", "LOGON ANN {A/%}"),
    ("", "LOGON TSO1 ANN/%"),
    ("", "LOGON HERE %"),
    ("", "LOGON BY %"),
    ("", "LOGON DATA %"),
    ("", "LOGON ANN DATA(BOB) ABC"),
    ("", "LOGON DATA=ANN/%,LOGMODE=A"),
    ("", "LOGON DATA('ANN %')"),
    ("", "LOGON DATA('ANN,%')"),
    ("", "LOGON DATA(ANN/'{%)A}') X"),
    ("", "/SIGN OFF"),
    ("", "/SIGN ON ANN NEWPW {APPL}"),
    ("", "/LOCK ( % ) A(%)"),
    ("", "CESN XS=ABC PS(ABC) PHRASE=ABC"),
    ("", "CESN PS=% ABC"),
    ("", "CESN PS={%,=A}"),
    ("", "CESL PS={% 'A,B=C'},X=Y"),
    ("", "SET PASSWORD={%)A} X"),
    ("", "SET PASSWORD({(%)}) X(Y)"),
    (FIELDS, "CANNOT LOGON SINCE MONDAY"),
    (FIELDS, "/LOCK (%|%|%) ABC"),
    (FIELDS, "/DIS A|PASSWORD=% ABC"),
    (FIELDS, "/SIGN ON ANN {'%}|GROUP A"),
    (FIELDS, "SET PASSWORD=%|ABC"),
    (CLEARED, "HELLO LOGON ANN %"),
    (VTAM, "GO L ANN ABC"),
    (VTAM, "PROD ANN/%"),
    (VTAM, "L TSO ANN/%"),
    (VTAM, "L ANN %"),
    (VTAM, "GO DATA(ANN/%)"),
    (VTAM, "GO ANN ABC"),
];

fn typed(u: &mut Unstructured<'_>, mut input: Marked, line: &str) -> Result<Marked> {
    let (mut is_secret, mut field) = (false, 81);
    for character in line.chars() {
        match character {
            '{' | '}' => is_secret = !is_secret,
            '|' => {
                field += 80;
                input = input.at(field);
            }
            'Ä' | 'ä' => input = input.open(&[0x63]),
            '%' => input = input.and(&password(u)?, true),
            _ => input = input.and(&ebcdic(&character.to_string()), is_secret),
        }
    }
    Ok(input)
}

pub(super) fn scene(u: &mut Unstructured<'_>) -> Result<Scene> {
    let &(prompt, line) = u.choose(LINES)?;
    let line = if u.arbitrary()? { line.to_lowercase() } else { line.to_owned() };
    let screen = erase().open(&[SF, 0x60]).open(&ebcdic(prompt));
    let screen =
        [80, 160, 240].into_iter().fold(screen, |screen, at| screen.at(at).open(&[SF, 0x40]));
    let (screen, start) = match prompt {
        VTAM => (erase(), record(&[]).of_kind(Kind::Vtam)),
        CLEARED => (erase(), key()),
        "" if u.arbitrary()? => (erase(), key()),
        _ => (screen, key().at(81)),
    };
    let input = typed(u, start, &line)?;
    // The host repeats it, alone and as a part of other words.
    let first = input.first_secret();
    // Another password of the line may be the start of this one, and would stand alone before a `$`.
    let inside = if line.matches('%').count() == 1 { &first[..] } else { &[] };
    // Of `old/new`, each part is remembered alone.
    let (first, inside) =
        if first.contains(&0x61) { (&[][..], &[][..]) } else { (&first[..], inside) };
    let echo = if prompt == VTAM { record(&[]).of_kind(Kind::Vtam) } else { erase() }
        .open(&ebcdic("NOT {"))
        .and(first, true)
        .open(&ebcdic(" BUT X"))
        .open(first)
        .open(&[0x40])
        .open(inside)
        .open(&ebcdic("A"));
    Ok(vec![(Host, screen), (Terminal, input), (Host, echo)])
}

/// A command counts wherever it is shown, and an IMS command takes in later fields.
pub(super) fn in_fields(u: &mut Unstructured<'_>) -> Result<Scene> {
    let (secret, command) = (password(u)?, ebcdic("LOGON ANN/"));
    let shown = ebcdic("XYZ");
    let screen = erase()
        .open(&[SF, 0x61])
        .open(&command)
        .and(&shown, true)
        .at(80)
        .open(&[SF, 0x40])
        .at(160)
        .open(&[SF, 0x4C])
        .at(240)
        .open(&[SF, 0x40]);
    let input = match u.int_in_range(0..=2)? {
        0 => key().at(1).and(&command, true).and(&shown, true).at(161).and(&secret, true),
        1 => key()
            .at(81)
            .open(&ebcdic("/SIGN ON ANN"))
            .at(161)
            .and(&secret, true)
            .at(241)
            .and(&secret, true),
        _ => key()
            .at(81)
            .open(&ebcdic("LOGON ANN"))
            .at(161)
            .and(&secret, true)
            .at(241)
            .open(&ebcdic("ABC")),
    };
    Ok(vec![(Host, screen), (Terminal, input), (Host, erase().open(&ebcdic("ABC")))])
}

/// The last 64 passwords of three characters or more are masked wherever they stand alone.
pub(super) fn remembered(u: &mut Unstructured<'_>) -> Result<Scene> {
    let (mut scene, mut typed, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for number in 0..u.int_in_range(1..=80)? {
        let secret = match u.int_in_range(0..=9)? {
            0 => ebcdic("W0"),
            1 => ebcdic("W00"),
            _ => ebcdic(&format!("W{}", 10 + number)),
        };
        scene.extend([
            (Host, erase()),
            (Terminal, key().open(&ebcdic("TSO A/")).and(&secret, true)),
        ]);
        if secret.len() >= 3 && !kept[kept.len().saturating_sub(64)..].contains(&secret) {
            kept.push(secret.clone());
        }
        typed.push(secret);
    }
    let kept = &kept[kept.len().saturating_sub(64)..];
    // An order parts it from a letter, and a null inside it is no character.
    let echo = typed.iter().fold(erase(), |echo, secret| {
        let is_masked = kept.contains(secret);
        echo.open(&[0xC1, SF, 0x60])
            .and(&secret[..1], is_masked)
            .open(&[0])
            .and(&secret[1..], is_masked)
            .open(&[SF, 0x60])
    });
    scene.push((Host, echo));
    Ok(scene)
}
