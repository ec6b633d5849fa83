//! Several MODs and MIDs on one format. A model of IMS knows which MID takes each input.

use arbitrary::{Result, Unstructured};
use dissect3270::ims::{self, Mode};
use dissect3270::internal::simulate::{SECRET, SF, ebcdic, sba};
use dissect3270::{EventKind, Settings, Side};

use crate::harness::{observe, readable, send_records};

const TITLE: &str = "ONE FORMAT FOR ALL";
const MIDS: usize = 3;

/// MOD `On` names MID `In`, which starts the transaction `Tn` and names the MOD `defaults[n]`.
/// PF1 puts /SIGN in front of the typed words, and PF2 /FORMAT.
fn source(defaults: &[Option<usize>]) -> String {
    let mut text = format!(
        "FORM FMT\n DEV TYPE=(3270,2),PFK=(KEY,'/SIGN','/FOR')\n DFLD '{TITLE}',POS=(1,2)\nDATA DFLD POS=(2,2),LTH=20\n"
    );
    for (at, default) in defaults.iter().enumerate() {
        let next = default.map_or(String::new(), |next| format!(",NXT=O{next}"));
        text += &format!(
            "O{at} MSG TYPE=OUTPUT,SOR=FORM,NXT=I{at}\nI{at} MSG SOR=FORM{next}\n MFLD (KEY,'T{at}'),LTH=6\n MFLD DATA,LTH=20\n"
        );
    }
    text
}

/// The true MID and mode are always among those shown, and are alone once the MOD is known.
pub(super) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let any = |u: &mut Unstructured<'_>| u.int_in_range(0..=MIDS - 1);
    let mut defaults = Vec::new();
    for _ in 0..MIDS {
        defaults.push(Some(any(u)?).filter(|_| u.ratio(3, 4).unwrap_or(true)));
    }
    let screen = [
        vec![0xF5, 0xC3, SF, 0xF0],
        ebcdic(TITLE),
        sba(80),
        vec![SF, 0x40],
        sba(101),
        vec![SF, 0x7C],
    ];
    let (mut shown, mut is_known, mut mode) = (any(u)?, false, Mode::Plain);
    let (mut records, mut truths) = (Vec::new(), Vec::new());
    for _ in 0..u.int_in_range(1..=5)? {
        let (key, other) = (*u.choose(&[0x7D, 0x7D, 0xF1, 0xF2])?, any(u)?);
        let data = match key {
            0xF1 => [&ebcdic("ANN ")[..], &SECRET].concat(),
            _ => ebcdic(&format!("O{other}")),
        };
        records.push((Side::Host, screen.concat()));
        records.push((Side::Terminal, [vec![key, 0x40, 0x40], sba(81), data].concat()));
        truths.push((format!("I{shown}"), mode, is_known, key));
        // Only T0 is conversational.
        if key == 0x7D && shown == 0 {
            mode = Mode::Conversation;
        }
        (shown, is_known) = match (key, defaults[shown]) {
            (0x7D, Some(default)) => (default, is_known),
            _ => (other, key == 0xF2),
        };
    }
    let site = with!(ims::Settings::default(), conversational = vec!["T0".to_owned()]);
    let (mut settings, source) = (with!(Settings::default(), ims = Some(site)), source(&defaults));
    assert_eq!(settings.formats.add("test", source.as_bytes(), Default::default()), Ok(Vec::new()));
    let mut truths = truths.into_iter();
    observe(
        &settings,
        |wire| send_records(&records, false, wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            let (mid, mode, is_known, key) = truths.next().expect("a key too many");
            let is_true = |ims: &ims::Prediction<'_>| (ims.mid(), ims.mode()) == (Some(&mid), mode);
            assert!(input.ims.iter().any(is_true), "{mid} {mode:?} {:?}\n{source}", input.ims);
            assert!(!is_known || input.ims.iter().all(|ims| ims.mid() == Some(&mid)), "{source}");
            for data in
                input.ims.iter().map(|ims| ims.data().expect("no bytes")).chain([input.bytes])
            {
                let masked = readable(data).iter().filter(|byte| byte.is_none()).count();
                assert_eq!(masked, if key == 0xF1 { SECRET.len() } else { 0 });
            }
        },
    );
    assert_eq!(truths.next(), None);
    Ok(())
}
