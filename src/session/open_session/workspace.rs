//! Buffers for the record in hand, which all the sessions of a worker share.

use std::borrow::Cow;

use crate::base::{Findings, Spans};
use crate::bms::Recogniser;
use crate::cics::Predictor;
use crate::ims;
use crate::screen::{Buffer, Phrases, Sent, WriteLog};
use crate::secret::{InputMask, OutputMask, RequestedMask};

use crate::settings::Settings;
use crate::system::System;

pub(in crate::session) struct Workspace<'a> {
    pub(super) output_mask: OutputMask,
    pub(super) log: WriteLog,
    pub(super) phrases: Phrases,
    pub(super) input_mask: InputMask,
    /// `None` unless the user has given masks.
    pub(super) requested: Option<RequestedMask<'a>>,
    pub(super) ims_password: Spans,
    pub(super) sent: Vec<Sent>,
    /// The screen before it took the fields in `sent`, if the sink wants that.
    pub(super) before: Option<Buffer>,
    /// What records find when they are drawn a second time.
    pub(super) repeated_findings: Findings,
    pub(super) recogniser: Recogniser<'a>,
    pub(super) predictor: Predictor,
    /// The user's, or else those for an IMS that only the traffic shows.
    pub(super) ims: Cow<'a, ims::Settings>,
}

impl<'a> Workspace<'a> {
    pub(in crate::session) fn new(settings: &'a Settings, wants_text_before: bool) -> Self {
        let forced = settings.forced_map.and_then(|id| settings.maps.maps().get(id.0));
        let usual_ims = || {
            let form = settings.formats.is_empty().then_some(ims::Form::Mfs);
            Cow::Owned(ims::Settings { form, ..Default::default() })
        };
        Self {
            output_mask: OutputMask::default(),
            log: WriteLog::default(),
            phrases: Phrases::default(),
            input_mask: InputMask::default(),
            requested: RequestedMask::new(&settings.masks, settings.libraries(), forced),
            ims_password: Spans::default(),
            sent: Vec::new(),
            before: wants_text_before.then(Buffer::default),
            repeated_findings: Findings::default(),
            recogniser: match settings.given_system() {
                Some(System::Ims) if !settings.formats.is_empty() => {
                    Recogniser::new(&settings.formats.screens, None)
                }
                _ => Recogniser::new(&settings.maps, settings.forced_map),
            },
            predictor: Predictor::default(),
            ims: settings.ims.as_ref().map_or_else(usual_ims, Cow::Borrowed),
        }
    }
}
