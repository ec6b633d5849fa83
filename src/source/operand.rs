//! Keyword operands and their values.

use std::ops::RangeInclusive;

use super::statement::Statement;
use crate::base::Error;

#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    statement: &'a Statement<'a>,
    offset: usize,
    keyword: &'a str,
    value: &'a str,
}

pub(crate) struct Operands<'a>(Vec<Operand<'a>>);

impl<'a> Operands<'a> {
    pub(crate) fn parse(statement: &'a Statement<'a>) -> Result<Self, Error> {
        let text = &statement.operands[..];
        let (mut operands, mut start, mut depth, mut quoted) = (Vec::new(), 0, 0_i64, false);
        for (at, character) in text.char_indices().chain([(text.len(), ',')]) {
            match character {
                '\'' => quoted = !quoted,
                '(' if !quoted => depth += 1,
                ')' if !quoted => depth -= 1,
                ',' if !quoted && depth == 0 => {
                    operands.push(Operand::new(statement, start, &text[start..at]));
                    start = at + 1;
                }
                _ => {}
            }
        }
        if depth != 0 {
            return Err(statement.error_at(start, "the parentheses of an operand do not pair up"));
        }
        Ok(Self(operands))
    }

    /// The operand with this keyword. The last one counts, and an empty one is as good as none.
    pub(crate) fn get(&self, keyword: &str) -> Option<Operand<'a>> {
        let found = self.0.iter().rfind(|operand| operand.keyword.eq_ignore_ascii_case(keyword));
        found.copied().filter(|operand| !operand.value.is_empty())
    }

    /// The operand with no keyword at a place, counted from 0.
    pub(crate) fn positional(&self, place: usize) -> Option<Operand<'a>> {
        self.0
            .get(place)
            .copied()
            .filter(|operand| operand.keyword.is_empty() && !operand.value.is_empty())
    }

    /// The meaning of a one-word operand, if it is there.
    pub(crate) fn choice<T: Copy>(
        &self,
        keyword: &str,
        choices: &[(&str, T)],
    ) -> Result<Option<T>, Error> {
        let Some(operand) = self.get(keyword) else { return Ok(None) };
        let word = operand.value.trim_matches(['(', ')']);
        match choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)) {
            Some(&(_, meaning)) => Ok(Some(meaning)),
            None => {
                let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
                Err(operand.error(format!("must be one of {}", names.join(", "))))
            }
        }
    }

    pub(crate) fn yes_or_no(&self, keyword: &str) -> Result<Option<bool>, Error> {
        self.choice(keyword, &[("YES", true), ("NO", false)])
    }

    /// The words of a list operand, with an error for each that is not among `allowed`.
    pub(crate) fn words(
        &self,
        keyword: &str,
        allowed: &[&'static str],
    ) -> impl Iterator<Item = Result<&'static str, Error>> {
        let items = self
            .get(keyword)
            .into_iter()
            .flat_map(|operand| operand.items().map(move |item| (operand, item)));
        items.filter(|(_, item)| !item.is_empty()).map(|(operand, item)| {
            let found = allowed.iter().find(|word| word.eq_ignore_ascii_case(item));
            found.copied().ok_or_else(|| {
                operand.error(format!("has {item:?}, which is not one of {}", allowed.join(", ")))
            })
        })
    }

    /// The same for a list that cannot change the layout, where a wrong word is only a warning.
    pub(crate) fn known_words(
        &self,
        keyword: &str,
        allowed: &[&'static str],
        warnings: &mut Vec<Error>,
    ) -> Vec<&'static str> {
        let mut typo = None;
        let known = self
            .words(keyword, allowed)
            .filter_map(|word| word.map_err(|error| typo = Some(error)).ok())
            .collect();
        warnings.extend(typo.map(Error::passed_over));
        known
    }
}

impl<'a> Operand<'a> {
    fn new(statement: &'a Statement<'a>, offset: usize, text: &'a str) -> Self {
        let has_keyword = |(keyword, _): &(&str, &str)| !keyword.contains(['\'', '(']);
        let (keyword, value) = text.split_once('=').filter(has_keyword).unwrap_or(("", text));
        Self { statement, offset, keyword, value }
    }

    /// The items of a list in parentheses, or else the value alone. Each may be a list in turn.
    pub(crate) fn list(&self) -> Vec<Self> {
        let inner = self.value.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let (mut depth, mut quoted) = (0_i64, false);
        let items = inner.unwrap_or(self.value).split(|character| {
            quoted ^= character == '\'';
            depth +=
                if quoted { 0 } else { i64::from(character == '(') - i64::from(character == ')') };
            character == ',' && !quoted && depth == 0
        });
        items.map(|value| Self { value, ..*self }).collect()
    }

    /// An item such as `3='A'`, with its own keyword.
    pub(crate) fn keyed(&self) -> (&'a str, Self) {
        let Self { keyword, value, .. } = Self::new(self.statement, self.offset, self.value);
        (keyword, Self { value, ..*self })
    }

    pub(crate) fn text(&self) -> &'a str {
        self.value
    }

    pub(crate) fn error(&self, problem: impl std::fmt::Display) -> Error {
        let value: String = self.value.chars().take(40).collect();
        self.statement.error_at(
            self.offset,
            format!(
                "{}{}{value} {problem}",
                self.keyword.to_uppercase(),
                if self.keyword.is_empty() { "" } else { "=" }
            ),
        )
    }

    pub(crate) fn is(&self, word: &str) -> bool {
        self.value.eq_ignore_ascii_case(word)
    }

    pub(crate) fn name(&self) -> String {
        self.value.to_uppercase()
    }

    fn items(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let inner = self.value.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        inner.unwrap_or(self.value).split(',')
    }

    pub(crate) fn numbers(&self, range: RangeInclusive<usize>) -> Result<Vec<usize>, Error> {
        let number = |item: &str| match item.parse() {
            Ok(number) if range.contains(&number) => Ok(number),
            _ if !item.is_empty() && item.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(self.error(format!("must be from {} to {}", range.start(), range.end())))
            }
            _ => Err(self.error("is not a number")),
        };
        self.items().map(number).collect()
    }

    pub(crate) fn number(&self, range: RangeInclusive<usize>) -> Result<usize, Error> {
        match self.numbers(range)?[..] {
            [number] => Ok(number),
            _ => Err(self.error("must be one number")),
        }
    }

    /// The characters of a quoted string (ASM-06), or the value as it stands.
    pub(crate) fn string(&self) -> String {
        let inner = self.value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        inner.unwrap_or(self.value).replace("''", "'").replace("&&", "&")
    }

    /// Whether a lone `&` makes the value depend on a variable symbol.
    pub(crate) fn has_variable(&self) -> bool {
        self.value.replace("&&", "").contains('&')
    }
}
