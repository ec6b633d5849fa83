//! Builds formats and messages from their statements, supplying those that may be left out (MFS-03).

use std::collections::BTreeMap;
use std::sync::Arc;

use super::format::Device;
use super::message::{LogicalPage, format_name};
use super::repeat::Repeat;
use super::{DeviceField, Message, MessageField, Page, Segment};
use crate::base::{Error, limits};
use crate::source::{Operand, Operands, Statement};

/// The FMT in hand.
#[derive(Default)]
struct Format {
    name: String,
    /// `None` before the first DEV, and `Some(None)` in one that is no 3270 display with input.
    device: Option<Option<Arc<Device>>>,
    /// The DPAGE in hand, with the fields of all its physical pages.
    dpage: Page,
    cursor_fields: Vec<Option<String>>,
    origin: String,
}

#[derive(Default)]
enum Open {
    #[default]
    Nothing,
    Format(Box<Format>),
    /// With whether its fields now go to the password.
    Message(Message, String, bool),
}

/// Each page and message comes with the `file:line` of its definition.
#[derive(Default)]
pub(super) struct Definitions {
    pub(super) pages: Vec<(Page, String)>,
    pub(super) messages: Vec<(Message, String)>,
    pub(super) has_format: bool,
    pub(super) warnings: Vec<Error>,
    open: Open,
    /// The DO in hand, and how many fields came before it.
    repeat: Option<(Repeat, usize)>,
    /// The fields of the source, and the fields and bytes of the page or message in hand.
    counts: (usize, usize, usize),
}

impl Definitions {
    pub(super) fn is_open(&self) -> bool {
        !matches!(self.open, Open::Nothing)
    }

    /// Something that was not carried out may have been part of the definition in hand.
    pub(super) fn doubt(&mut self, cause: &str) {
        match &mut self.open {
            Open::Nothing => {}
            Open::Format(format) => format.dpage.doubt = Some(cause.into()),
            Open::Message(message, ..) => message.doubt = Some(cause.into()),
        }
    }

    /// Returns whether it is a statement of a definition.
    pub(super) fn add(&mut self, statement: &Statement<'_>, file: &str) -> Result<bool, Error> {
        let (operation, origin) =
            (&statement.operation[..], || format!("{file}:{}", statement.line()));
        match operation {
            "DFLD" | "MFLD" => return self.field(statement).map(|()| true),
            "FMT" | "FMTEND" | "MSG" | "MSGEND" => self.close(),
            "DEV" | "DIV" | "DPAGE" | "LPAGE" | "SEG" | "PASSWORD" | "DO" | "ENDDO"
                if self.is_open() =>
            {
                self.end_repeat()
            }
            _ => return Ok(false),
        }
        if matches!(operation, "DEV" | "DPAGE") {
            self.end_dpage();
        }
        let operands = || Operands::parse(statement);
        match (operation, &mut self.open) {
            ("FMT", _) if statement.name.is_empty() => {
                return Err(statement.error("a FMT needs a name"));
            }
            ("FMT", open) => {
                *open = Open::Format(Box::new(Format {
                    name: format_name(&statement.name),
                    ..Format::default()
                }));
                self.has_format = true;
            }
            ("MSG", open) => *open = Open::Message(Message::parse(statement)?, origin(), false),
            ("DEV", Open::Format(format)) => {
                (format.device, format.origin) =
                    (Some(Device::parse(&operands()?)?.map(Arc::new)), origin())
            }
            ("DIV", Open::Format(format)) => {
                if operands()?.get("TYPE").is_some_and(|kind| kind.is("OUTPUT")) {
                    format.device = Some(None);
                }
            }
            ("DPAGE", Open::Format(format)) => {
                let operands = operands()?;
                (format.dpage.dpage, format.origin) = (statement.name.clone(), origin());
                format.dpage.joins_pages =
                    operands.get("MULT").is_some_and(|operand| operand.is("YES"));
                format.cursor_fields =
                    operands.get("CURSOR").map(cursor_fields).unwrap_or_default();
            }
            ("LPAGE", Open::Message(message, _, is_password)) => {
                let operands = operands()?;
                let dpages = operands
                    .get("SOR")
                    .map(|operand| operand.list().iter().map(Operand::name).collect());
                let next = operands.get("NXT").map(|operand| operand.name());
                message.pages.push(LogicalPage {
                    dpages: dpages.unwrap_or_default(),
                    next,
                    ..LogicalPage::default()
                });
                *is_password = false;
            }
            ("SEG", Open::Message(message, _, is_password)) => {
                let operands = operands()?;
                let keeps_case = operands.yes_or_no("GRAPHIC")? == Some(false);
                last(&mut message.pages).segments.push(Segment {
                    keeps_case,
                    has_exit: operands.get("EXIT").is_some(),
                    fields: Vec::new(),
                });
                *is_password = false;
            }
            ("PASSWORD", Open::Message(.., is_password)) => *is_password = true,
            ("DO", Open::Format(format)) if matches!(format.device, Some(None)) => {}
            ("DO", Open::Format(format)) => {
                self.repeat = Some((Repeat::parse(statement)?, format.dpage.fields.len()))
            }
            ("DO", Open::Message(message, _, is_password)) => {
                self.repeat =
                    Some((Repeat::parse(statement)?, message_fields(message, *is_password).len()));
            }
            ("FMTEND" | "MSGEND" | "ENDDO", _) => {}
            _ => {
                return Err(statement
                    .error(format!("{operation} does not belong in this kind of definition")));
            }
        }
        Ok(true)
    }

    fn field(&mut self, statement: &Statement<'_>) -> Result<(), Error> {
        let mut bytes = 0;
        match (&statement.operation[..], &mut self.open) {
            ("DFLD", Open::Format(format)) => match format.device {
                None => {
                    return Err(
                        statement.error("this DFLD is for no device: a DEV must come first")
                    );
                }
                Some(None) => return Ok(()),
                Some(Some(_)) => {
                    format.dpage.fields.extend(DeviceField::parse(statement, &mut self.warnings)?)
                }
            },
            ("MFLD", Open::Message(message, ..)) if !message.is_input => return Ok(()),
            ("MFLD", Open::Message(message, _, is_password)) => {
                let field = MessageField::parse(statement)?;
                bytes = field.length;
                message_fields(message, *is_password).push(field);
            }
            ("DFLD", _) => {
                return Err(statement.error("this DFLD is in no format: a FMT must come first"));
            }
            _ => return Err(statement.error("this MFLD is in no message: a MSG must come first")),
        }
        let rounds = self.repeat.as_ref().map_or(1, |(repeat, _)| repeat.count());
        // A long literal is copied for each round, and so counts as several fields.
        let weight = rounds * (1 + statement.operands.len() / 256);
        let (in_source, in_hand, length) = &mut self.counts;
        (*in_source, *in_hand, *length) =
            (*in_source + weight, *in_hand + weight, *length + rounds * bytes);
        if *in_source > limits::FIELDS_PER_SOURCE
            || *in_hand > limits::FIELDS_PER_MAP
            || *length > limits::INPUT_STRUCTURE_BYTES
        {
            return Err(statement.error(format!(
                "a page or a MID may have at most {} fields, a MID {} bytes, and a source {} fields",
                limits::FIELDS_PER_MAP, limits::INPUT_STRUCTURE_BYTES, limits::FIELDS_PER_SOURCE
            )));
        }
        Ok(())
    }

    fn end_repeat(&mut self) {
        let Some((repeat, before)) = self.repeat.take() else { return };
        match &mut self.open {
            Open::Nothing => {}
            Open::Format(format) => {
                let width =
                    format.device.iter().flatten().next().map_or(0, |device| device.columns());
                let group = format.dpage.fields.split_off(before);
                format.dpage.fields.extend(repeat.device_fields(&group, width));
            }
            Open::Message(message, _, is_password) => {
                let fields = message_fields(message, *is_password);
                let group = fields.split_off(before);
                fields.extend(repeat.message_fields(&group));
            }
        }
    }

    fn end_dpage(&mut self) {
        (self.counts.1, self.counts.2) = (0, 0);
        let Open::Format(format) = &mut self.open else { return };
        let (mut dpage, cursor_fields) =
            (std::mem::take(&mut format.dpage), std::mem::take(&mut format.cursor_fields));
        let Some(Some(device)) = &format.device else { return };
        let mut by_number = BTreeMap::<_, Vec<_>>::new();
        dpage
            .fields
            .drain(..)
            .for_each(|field| by_number.entry(field.page).or_default().push(field));
        for (number, fields) in by_number {
            let cursor_field = cursor_fields.get(number - 1).cloned().flatten();
            let page = Page {
                format: format.name.clone(),
                device: Arc::clone(device),
                number,
                cursor_field,
                fields,
                ..dpage.clone()
            };
            self.pages.push((page, format.origin.clone()));
        }
    }

    pub(super) fn close(&mut self) {
        self.end_repeat();
        self.end_dpage();
        if let Open::Message(mut message, origin, _) = std::mem::take(&mut self.open) {
            last(&mut message.pages);
            self.messages.push((message, origin));
        }
    }
}

/// The last item, which is supplied if there is none.
fn last<T: Default>(items: &mut Vec<T>) -> &mut T {
    items.resize_with(items.len().max(1), T::default);
    let end = items.len() - 1;
    &mut items[end]
}

fn message_fields(message: &mut Message, is_password: bool) -> &mut Vec<MessageField> {
    let page = last(&mut message.pages);
    if is_password { &mut page.password } else { &mut last(&mut page.segments).fields }
}

/// For each physical page, the name in its `(row,column,name)`.
fn cursor_fields(operand: Operand<'_>) -> Vec<Option<String>> {
    let items = operand.list();
    let pages = if items[0].text().starts_with('(') { items } else { vec![operand] };
    pages.iter().map(|page| page.list().get(2).map(Operand::name)).collect()
}
