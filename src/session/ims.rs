//! A session's terminal as IMS sees it, under each form of editing that is predicted.

use super::Session;
use super::display::Effects;
use crate::base::{Findings, Spans};
use crate::datastream::Inbound;
use crate::ims::{
    Device, EditingForm, Form, OnScreen, Outcome, ReadDisposition, Settings, TerminalStates,
};

/// What is on the screen after an output.
pub(super) struct Shown {
    /// `None` for a printer.
    pub(super) is_formatted: Option<bool>,
    /// The formats that are loaded give no sign of bypass.
    pub(super) is_mfs: bool,
}

#[derive(Clone, Default)]
pub(super) struct ImsTerminals {
    by_form: Vec<(Form, TerminalStates)>,
    /// The form that the user gave for the last output.
    last_mod: Option<Form>,
}

impl ImsTerminals {
    /// Sets the terminals up, if this is their first use.
    #[inline]
    fn prepare(&mut self, settings: &Settings) {
        if self.by_form.is_empty() {
            let forms = settings.form.map_or(vec![Form::Edt, Form::Edtn], |form| vec![form]);
            self.by_form =
                forms.into_iter().map(|form| (form, TerminalStates::new(settings))).collect();
        }
    }

    /// Records were lost, so the MOD on the screen may be any.
    pub(super) fn lose_mod(&mut self) {
        self.by_form.iter_mut().for_each(|(_, terminal)| terminal.lose_mod());
    }

    /// Checks what a bypass program must do in its output. `given` is the form that the user gave for it.
    pub(super) fn output(
        &mut self,
        effects: &Effects,
        Shown { is_formatted, is_mfs }: Shown,
        given: Option<Form>,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Option<ReadDisposition> {
        self.prepare(settings);
        self.last_mod = given;
        // When both forms are predicted, the checks are those of the last, DFS.EDTN.
        let (usual, terminal) = self.by_form.last_mut()?;
        let form = given.unwrap_or(if is_mfs { Form::Mfs } else { *usual });
        if let Some((wcc, is_formatted)) = effects.wcc.zip(is_formatted) {
            terminal.check_write(wcc, is_formatted, form, settings, findings);
        }
        (effects.asks && form != Form::Mfs).then(|| ReadDisposition::of(settings))
    }

    /// Applies the rules to an input, and adds what they take for a password to `passwords`.
    pub(super) fn input(
        &mut self,
        inbound: &Inbound<'_>,
        given: Option<Form>,
        screen: &OnScreen<'_>,
        session: &Session,
        settings: &Settings,
        passwords: &mut Spans,
    ) -> Vec<Outcome> {
        self.prepare(settings);
        let given = given.or(self.last_mod);
        let is_mfs = !screen.library.is_empty() && !screen.shows_bypass();
        let form = given.or(is_mfs.then_some(Form::Mfs));
        let device = Device { code_page: session.code_page, lu: session.lu.as_deref() };
        screen.find_passwords(passwords);
        let predict = |(usual, terminal): &mut (Form, TerminalStates)| {
            terminal.predict(
                inbound,
                EditingForm { form: form.unwrap_or(*usual), is_given: given.is_some() },
                screen,
                settings,
                device,
                passwords,
            )
        };
        // Each terminal follows the input, even if one form is given for both.
        let join = |mut first: Vec<Outcome>, second| {
            if form.is_none() {
                first.extend(second);
            }
            first
        };
        self.by_form.iter_mut().map(predict).reduce(join).unwrap_or_default()
    }
}
