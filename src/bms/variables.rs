//! Variable symbols with constant values, from SETA, SETB and SETC.

use foldhash::HashMap;

/// Longer than any operand needs. It keeps a value that doubles itself in bounds.
const LONGEST_VALUE: usize = 1024;

#[derive(Default)]
pub(super) struct Variables(HashMap<String, String>);

impl Variables {
    /// Carries out a SET statement whose operand has been filled in. Returns whether that is a constant.
    pub(super) fn set(&mut self, symbol: &str, is_text: bool, operand: &str) -> bool {
        let number = || sum(operand).filter(|&number| number >= 0).map(|number| number.to_string());
        let value = if is_text { text(operand) } else { number() };
        let name = symbol.trim_start_matches('&');
        self.0.remove(name);
        self.0.extend(
            value
                .filter(|value| value.len() <= LONGEST_VALUE)
                .map(|value| (name.to_owned(), value)),
        );
        self.0.contains_key(name)
    }

    /// Puts in the values that are known. `None` if that adds more bytes than there is `room` for.
    pub(super) fn fill_in(&self, mut text: &str, room: &mut usize) -> Option<String> {
        let mut filled = String::new();
        while let Some((before, after)) = text.split_once('&') {
            filled += before;
            let length = match after.starts_with('&') {
                true => 1,
                false => after
                    .find(|c: char| !c.is_ascii_alphanumeric() && !"@#$_".contains(c))
                    .unwrap_or(after.len()),
            };
            let (name, rest) = after.split_at(length);
            text = rest;
            match self.0.get(&name.to_ascii_uppercase()) {
                Some(value) => {
                    *room = room.checked_sub(value.len())?;
                    filled += value;
                    text = rest.strip_prefix('.').unwrap_or(rest);
                }
                None => filled.extend(["&", name]),
            }
        }
        Some(filled + text)
    }
}

/// Strings, perhaps joined by full stops.
fn text(operand: &str) -> Option<String> {
    let inner = operand.strip_prefix('\'')?.strip_suffix('\'')?.replace("'.'", "");
    let is_plain =
        !inner.replace("''", "").contains('\'') && !inner.replace("&&", "").contains('&');
    is_plain.then(|| inner.replace("''", "'"))
}

/// Whole numbers with `+`, `-`, `*` and `/`. Brackets may only go round it all.
fn sum(operand: &str) -> Option<i32> {
    let operand =
        operand.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(operand);
    operand
        .replace('-', "+-")
        .split('+')
        .try_fold(0_i32, |total, term| total.checked_add(product(term)?))
}

fn product(term: &str) -> Option<i32> {
    let mut factors = term.split(['*', '/']).map(|factor| factor.parse::<i32>().ok());
    let first = factors.next()??;
    term.matches(['*', '/']).zip(factors).try_fold(first, |value, (sign, factor)| {
        if sign == "*" { value.checked_mul(factor?) } else { value.checked_div(factor?) }
    })
}
