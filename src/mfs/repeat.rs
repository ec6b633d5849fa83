//! DO and ENDDO (MFS-11, MFS-12).

use super::{DeviceField, MessageField};
use crate::base::{Error, limits};
use crate::source::{Operands, Statement};

const MOST_ROUNDS: usize = 99;

pub(super) struct Repeat {
    count: usize,
    rows: u16,
    /// `None` for MAX: each round is on a new row.
    columns: Option<u16>,
    first_suffix: usize,
    /// BOUND=FIELD.
    wraps_each_field: bool,
}

impl Repeat {
    pub(super) fn parse(statement: &Statement<'_>) -> Result<Self, Error> {
        let operands = Operands::parse(statement)?;
        let step = |place| {
            let operand = operands.positional(place).filter(|operand| !operand.is("MAX"));
            operand
                .map(|operand| {
                    operand.number(0..=limits::SCREEN_SIDE.into()).map(|step| step as u16)
                })
                .transpose()
        };
        let count = operands
            .positional(0)
            .ok_or_else(|| statement.error("DO needs a count"))?
            .number(1..=MOST_ROUNDS)?;
        let first_suffix =
            operands.get("SUF").map_or(Ok(1), |operand| operand.number(0..=MOST_ROUNDS))?;
        Ok(Self {
            count: count.min(MOST_ROUNDS + 1 - first_suffix),
            rows: step(1)?.unwrap_or(1),
            columns: step(2)?.filter(|&step| step > 0),
            first_suffix,
            wraps_each_field: operands
                .choice("BOUND", &[("LINE", false), ("FIELD", true)])?
                .unwrap_or_default(),
        })
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    fn suffixed(&self, name: Option<&String>, round: usize) -> Option<String> {
        name.map(|name| format!("{name:.6}{:02}", self.first_suffix + round))
    }

    pub(super) fn message_fields(&self, group: &[MessageField]) -> Vec<MessageField> {
        let in_round = |round| {
            group.iter().map(move |field| MessageField {
                name: self.suffixed(field.name.as_ref(), round),
                ..field.clone()
            })
        };
        (0..self.count).flat_map(in_round).collect()
    }

    /// `width` is that of the screen.
    pub(super) fn device_fields(&self, group: &[DeviceField], width: u16) -> Vec<DeviceField> {
        let (mut starts, mut fields): (Vec<_>, _) =
            (group.iter().map(|field| field.start).collect(), Vec::new());
        for round in 0..self.count {
            let fits = |field: &DeviceField, column: u16| {
                self.columns.is_some_and(|step| {
                    usize::from(column + step) + field.length - 1 <= usize::from(width)
                })
            };
            let all_fit = group.iter().zip(&starts).all(|(field, start)| fits(field, start.1));
            for (field, start) in group.iter().zip(&mut starts) {
                fields.push(field.moved(self.suffixed(field.name.as_ref(), round), *start));
                *start = match self.columns {
                    Some(step) if all_fit || (self.wraps_each_field && fits(field, start.1)) => {
                        (start.0, start.1 + step)
                    }
                    _ => (start.0 + self.rows, field.start.1),
                };
            }
        }
        fields
    }
}
