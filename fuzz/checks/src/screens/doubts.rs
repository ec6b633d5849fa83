//! An input on a screen that the model may have lost track of: what is masked, and what is said.

use arbitrary::{Arbitrary, Result, Unstructured};
use dissect3270::internal::simulate::{SECRET, SF, sba};
use dissect3270::internal::{
    Control, Ending, Gap, Integrity, Opening, Payload, SessionWire, Slots, Wire,
};
use dissect3270::{EventKind, Place, Settings, Side};

use crate::harness::{assert_no_secret, observe};
use crate::sessions::read_back;

/// The attribute positions of the input fields, in different words of the model's bit sets.
const FIELDS: [usize; 3] = [10, 63, 200];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Arbitrary)]
enum Mishap {
    None,
    LostOutput,
    LostInput,
    /// A write stops at an address past the screen. The rest of it has an attribute, or only text.
    BadWrite(bool),
    /// A new screen with other fields has come, and no acknowledgement says whether the terminal had it.
    NewScreen,
}

#[derive(Debug, Arbitrary)]
struct Plan {
    is_hidden: [bool; 3],
    mishap: Mishap,
    /// After it, the host makes the second field again, and says whether that is hidden.
    remade: Option<bool>,
    is_pasted: bool,
    shows_unknown: bool,
    choice: u8,
}

fn field(address: usize, is_hidden: bool) -> Vec<u8> {
    [sba(address), vec![SF, if is_hidden { 0x4C } else { 0x40 }], sba(address + 12), vec![SF, 0xF0]]
        .concat()
}

impl Plan {
    fn remade(&self) -> Option<bool> {
        self.remade.filter(|_| self.mishap != Mishap::NewScreen)
    }

    /// Whether the field is hidden at last, or was so on a screen that the key may be from.
    fn is_secret(&self, number: usize) -> bool {
        match self.remade().filter(|_| number == 1) {
            Some(false) if self.mishap == Mishap::LostOutput => false,
            remade => self.is_hidden[number] || remade == Some(true),
        }
    }

    fn play(&self, wire: &mut dyn Wire) {
        let mut slots = Slots::default();
        let slot = slots.open(
            Opening { pasted: self.is_pasted, ..Opening::default() },
            Place::default(),
            wire,
        );
        let mut out = SessionWire::of_session(wire, Place::default(), slot);
        let send = |out: &mut SessionWire<'_>, from, parts: &[Vec<u8>]| {
            out.payload(from, Payload::Data3270(Integrity::SOUND), &parts.concat())
        };
        let fields = FIELDS
            .into_iter()
            .zip(self.is_hidden)
            .flat_map(|(address, is_hidden)| field(address, is_hidden));
        send(&mut out, Side::Host, &[vec![0xF5, 0xC3], fields.collect()]);
        match self.mishap {
            Mishap::None => {}
            Mishap::LostOutput => out.control(Control::Gap(Side::Host, Gap::Unread)),
            Mishap::LostInput => out.control(Control::Gap(Side::Terminal, Gap::Unread)),
            Mishap::BadWrite(has_field) => send(
                &mut out,
                Side::Host,
                &[vec![0xF1, 0xC2], sba(4000), vec![if has_field { SF } else { 0xC1 }, 0xC1]],
            ),
            Mishap::NewScreen => send(&mut out, Side::Host, &[vec![0xF5, 0xC3], field(900, false)]),
        }
        if let Some(is_hidden) = self.remade() {
            send(&mut out, Side::Host, &[vec![0xF1, 0xC2], field(FIELDS[1], is_hidden)]);
        }
        let typed = (0..FIELDS.len()).flat_map(|number| {
            [
                sba(FIELDS[number] + 1),
                if self.is_secret(number) { SECRET.to_vec() } else { vec![0xC1] },
            ]
        });
        send(&mut out, Side::Terminal, &[vec![0x7D, 0x40, 0x40], typed.flatten().collect()]);
        slots.close(Ending::default(), &mut out);
    }
}

pub(crate) fn check(u: &mut Unstructured<'_>) -> Result<()> {
    let plan: Plan = u.arbitrary()?;
    let settings = with!(Settings::default(), show_unknown = plan.shows_unknown);
    let has_lost_fields =
        matches!(plan.mishap, Mishap::LostOutput | Mishap::BadWrite(true) | Mishap::NewScreen);
    let is_unknown = |number| has_lost_fields && !(number == 1 && plan.remade().is_some());
    let expected = [0, 1, 2]
        .map(|number| plan.is_secret(number) || (is_unknown(number) && !plan.shows_unknown));
    let mut inputs = 0;
    observe(
        &settings,
        |wire| plan.play(wire),
        |event| {
            let EventKind::Input(input) = event.kind else { return };
            let masked: Vec<_> =
                input.fields().filter_map(|field| Some(field.data?.visible().is_none())).collect();
            assert_eq!(masked, expected, "{plan:?}");
            let is_known =
                matches!(plan.mishap, Mishap::None | Mishap::BadWrite(false) | Mishap::NewScreen);
            assert_eq!(
                (input.screen.is_known(), input.is_doubtful),
                (is_known, plan.mishap == Mishap::NewScreen),
                "{plan:?}"
            );
            let could_show_more =
                [0, 1, 2].into_iter().any(|number| expected[number] && !plan.is_secret(number));
            assert_eq!(input.withholds_unknown, could_show_more, "{plan:?}");
            assert_no_secret(&input.screen.rows().concat());
            inputs += 1;
        },
    );
    assert_eq!(inputs, 1);
    if u.ratio(1, 4)? {
        assert_no_secret(&read_back::check(&settings, plan.choice, &|wire| plan.play(wire)));
    }
    Ok(())
}
