//! Text that knows which of its characters may be shown.
//!
//! The marks are control characters within the string, which no code page gives. So text with no
//! masks, which is most of it, costs nothing more to keep or to compare.

use std::borrow::Cow;

use crate::mask::STAND_INS;
use crate::screen::Marks;

const MASKED: char = '\u{1}';
const UNKNOWN: char = '\u{2}';
const SECRET: char = '\u{3}';
/// Stands in the second position of a double-byte character.
pub(super) const SECOND_HALF: char = '\u{4}';
const REPLACED: char = '\u{6}';

/// In rising order of secrecy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::diff) enum Visibility {
    Open,
    /// The user's masks cover it, it may be a password, or a program keeps it in a protected dark field.
    /// It is compared, but not shown.
    Masked,
    /// It is on a screen that is not known, and so may be a secret.
    Unknown,
    /// It is not even kept.
    Secret,
    /// A clean capture has stand-ins for it, and it may be business data.
    Replaced,
}

impl Visibility {
    /// Of text with some `marks`, on a screen where those in `withheld` mask it.
    pub(super) fn of(marks: Marks, withheld: Marks) -> Self {
        let secret = Marks::NON_DISPLAY | Marks::ONCE_HIDDEN | Marks::PASSWORD;
        if marks.intersects(Marks::STANDS_FOR_DATA) && !marks.intersects(secret) {
            return Self::Replaced;
        }
        let compared =
            Marks::REQUESTED | Marks::PASSWORD.when(marks.intersects(Marks::MAY_BE_DATA));
        let marks = marks & withheld;
        if marks.is_empty() {
            Self::Open
        } else if marks.difference(compared).is_empty() {
            Self::Masked
        } else if marks.difference(compared) == Marks::UNKNOWN {
            Self::Unknown
        } else {
            Self::Secret
        }
    }

    /// The same for the text of a protected field. If that is dark, it holds the program's state and
    /// no password. Clean captures of earlier releases have stars there, which no comment lists.
    pub(super) fn in_protected_field(marks: Marks, withheld: Marks, bytes: &[u8]) -> Self {
        let is_state = marks.difference(Marks::REQUESTED) == Marks::NON_DISPLAY;
        match Self::of(marks, withheld) {
            Self::Secret if is_state && bytes.iter().any(|byte| !STAND_INS.contains(byte)) => {
                Self::Masked
            }
            visibility => visibility,
        }
    }
}

/// One field's text. Only `Withheld` can turn it into something that a report may print.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Text<'a>(&'a str);

impl<'a> Text<'a> {
    pub(crate) fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    fn has_marks(self) -> bool {
        self.0.bytes().fold(false, |any, byte| any | (byte < b' '))
    }

    /// That of its most secret character.
    pub(in crate::diff) fn visibility(self) -> Visibility {
        if !self.has_marks() {
            return Visibility::Open;
        }
        self.positions().map(|(_, visibility)| visibility).max().unwrap_or(Visibility::Open)
    }

    /// What is in each position. The second half of a double-byte character is `None`, and a
    /// secret is `*`.
    pub(in crate::diff) fn positions(
        self,
    ) -> impl Iterator<Item = (Option<char>, Visibility)> + use<'a> {
        let mut characters = self.0.chars();
        std::iter::from_fn(move || {
            let (character, visibility) = match characters.next()? {
                MASKED => (characters.next()?, Visibility::Masked),
                UNKNOWN => (characters.next()?, Visibility::Unknown),
                SECRET => ('*', Visibility::Secret),
                REPLACED => ('*', Visibility::Replaced),
                open => (open, Visibility::Open),
            };
            Some(((character != SECOND_HALF).then_some(character), visibility))
        })
    }

    /// What is compared: masked text as it is, and one mark for a secret of any length.
    pub(in crate::diff) fn compared(self) -> Cow<'a, str> {
        if !self.has_marks() {
            return self.0.into();
        }
        let mut text = String::with_capacity(self.0.len());
        for character in self.0.chars().filter(|&c| !matches!(c, MASKED | UNKNOWN | SECOND_HALF)) {
            if character != SECRET || !text.ends_with(SECRET) {
                text.push(character);
            }
        }
        text.into()
    }
}

/// A [`Text`] that outlives its screen.
pub(in crate::diff) struct KeptText(Box<str>);

impl KeptText {
    pub(super) fn of(text: Text<'_>) -> Self {
        Self(text.0.into())
    }

    pub(in crate::diff) fn get(&self) -> Text<'_> {
        Text(&self.0)
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.len()
    }
}

/// The texts of many fields, end to end.
#[derive(Default)]
pub(super) struct Texts {
    all: String,
    ends: Vec<u32>,
}

impl Texts {
    #[inline]
    pub(super) fn push(&mut self, character: char, visibility: Visibility) {
        match visibility {
            Visibility::Open => self.all.push(character),
            Visibility::Masked => self.all.extend([MASKED, character]),
            Visibility::Unknown if character == ' ' => self.all.push(character),
            Visibility::Unknown => self.all.extend([UNKNOWN, character]),
            Visibility::Secret => self.all.push(SECRET),
            Visibility::Replaced => self.all.push(REPLACED),
        }
    }

    /// The text must hold no control character.
    pub(super) fn push_str(&mut self, text: &str, visibility: Visibility) {
        match visibility {
            Visibility::Open => self.all.push_str(text),
            _ => text.chars().for_each(|character| self.push(character, visibility)),
        }
    }

    /// For text in which a `*` already stands for each masked character.
    pub(super) fn push_starred(&mut self, text: &str) {
        self.all.extend(text.chars().map(|shown| if shown == '*' { SECRET } else { shown }));
    }

    /// Ends a field's text.
    pub(super) fn end(&mut self) {
        self.ends.push(self.all.len() as u32);
    }

    /// Ends a field's text, without its trailing blanks.
    pub(super) fn end_trimmed(&mut self) {
        let start = self.ends.last().map_or(0, |&end| end as usize);
        let kept = self.all[start..].trim_end_matches([' ', MASKED]).len();
        self.all.truncate(start + kept);
        self.end();
    }

    /// A copy with no room to spare. This one is left empty, to be used again.
    pub(super) fn take(&mut self) -> Self {
        let copy = Self { all: self.all.clone(), ends: self.ends.clone() };
        self.all.clear();
        self.ends.clear();
        copy
    }

    pub(super) fn get(&self, index: usize) -> Text<'_> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Text(&self.all[start as usize..self.ends[index] as usize])
    }

    pub(super) fn bytes(&self) -> usize {
        self.all.len() + size_of_val(&self.ends[..])
    }
}
