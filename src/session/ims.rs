//! A session's terminal as IMS sees it, under each form of editing that is predicted.

use super::Session;
use super::display::Effects;
use crate::base::{Findings, Spans};
use crate::datastream::Inbound;
use crate::ims::{Form, OnScreen, Outcome, ReadDisposition, Settings, Terminal};

#[derive(Clone, Default)]
pub(super) struct ImsTerminals {
    by_form: Vec<(Form, Terminal)>,
    /// The form that the user gave for the last output.
    last_mod: Option<Form>,
}

impl ImsTerminals {
    /// Sets the terminals up, if this is their first use.
    #[inline]
    fn prepare(&mut self, settings: &Settings) {
        if self.by_form.is_empty() {
            let forms = settings.form.map_or(vec![Form::Edt, Form::Edtn], |form| vec![form]);
            self.by_form = forms.into_iter().map(|form| (form, Terminal::new(settings))).collect();
        }
    }

    /// Checks that output does its duties. `given` is the form that the user gave for it, and
    /// `is_formatted` the state in which it leaves the screen, if there is one. `is_mfs` says
    /// that the formats which are loaded give no sign of bypass.
    pub(super) fn output(
        &mut self,
        effects: &Effects,
        (is_formatted, is_mfs): (Option<bool>, bool),
        given: Option<Form>,
        settings: &Settings,
        findings: &mut Findings,
    ) -> Option<ReadDisposition> {
        self.prepare(settings);
        self.last_mod = given;
        // Side by side, the duties are those of the last form, DFS.EDTN.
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
        let (form, device) =
            (given.or(is_mfs.then_some(Form::Mfs)), (session.code_page, session.lu.as_deref()));
        screen.find_passwords(passwords);
        let predict = |(usual, terminal): &mut (Form, Terminal)| {
            terminal.predict(
                inbound,
                (form.unwrap_or(*usual), given.is_some()),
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
