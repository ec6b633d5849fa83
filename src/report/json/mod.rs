//! Writes JSON straight into a byte buffer. Only [`object!`] and [`List`] write braces, brackets and
//! commas, so the nesting is that of the code.

mod clock;
mod value;

pub(super) use clock::Clock;
pub(super) use value::{Byte, List, Null, OrNull, Text, Value, Word};

/// An object, with its members in order: `object! { "name": value, ..others }`.
///
/// A member whose value is `None` is left out. `..` puts in the members of another object, or of an
/// `Option` of one. The values are worked out only when the object is written.
macro_rules! object {
    (@members $out:ident) => {};
    (@members $out:ident $key:literal: $value:expr $(, $($rest:tt)*)?) => {
        $crate::report::json::Value::write_after($value, concat!(",\"", $key, "\":"), $out);
        $crate::report::json::object!(@members $out $($($rest)*)?);
    };
    (@members $out:ident ..$others:expr $(, $($rest:tt)*)?) => {
        $crate::report::json::Members::write_members($others, $out);
        $crate::report::json::object!(@members $out $($($rest)*)?);
    };
    ($($members:tt)*) => {
        $crate::report::json::Object(#[inline(always)] move |out: &mut Vec<u8>| {
            $crate::report::json::object!(@members out $($members)*);
        })
    };
}
pub(super) use object;

/// What [`object!`] makes. The function writes each member after a comma.
pub(super) struct Object<F>(pub(super) F);

/// Members that can be put into an object.
pub(super) trait Members {
    fn write_members(self, out: &mut Vec<u8>);
}

/// Members that can also stand as an object of their own.
pub(super) trait JsonObject: Members + Value {}

impl<F: FnOnce(&mut Vec<u8>)> JsonObject for Object<F> {}

impl<F: FnOnce(&mut Vec<u8>)> Members for Object<F> {
    #[inline(always)]
    fn write_members(self, out: &mut Vec<u8>) {
        self.0(out);
    }
}

impl<M: Members> Members for Option<M> {
    #[inline(always)]
    fn write_members(self, out: &mut Vec<u8>) {
        if let Some(members) = self {
            members.write_members(out);
        }
    }
}

impl<F: FnOnce(&mut Vec<u8>)> Value for Object<F> {
    #[inline(always)]
    fn write_after(self, lead: &str, out: &mut Vec<u8>) {
        out.extend_from_slice(lead.as_bytes());
        let first_comma = out.len();
        self.write_members(out);
        match out.get_mut(first_comma) {
            Some(comma) => *comma = b'{',
            None => out.push(b'{'),
        }
        out.push(b'}');
    }
}

/// An object of counts, whose keys are known only at run time.
pub(super) fn counts(counts: impl IntoIterator<Item = (&'static str, u64)>) -> impl JsonObject {
    Object(move |out: &mut Vec<u8>| {
        for (name, count) in counts {
            name.write_after(",", out);
            count.write_after(":", out);
        }
    })
}

/// Writes one line of JSON Lines.
#[inline(always)]
pub(super) fn write_line(object: impl JsonObject, out: &mut Vec<u8>) {
    object.write_after("", out);
    out.push(b'\n');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_that_are_left_out_leave_no_comma() {
        let nothing = None::<u8>;
        let mut out = Vec::new();
        let inner = object! { "gone": nothing, "text": "a\"\u{1B}é" };
        let whole = object! {
            "first": nothing,
            "empty": object! { "gone": nothing },
            "list": List([Some(1_u8), None, Some(2)]),
            "none": List([nothing]),
            ..Some(inner),
            "null": OrNull(nothing),
        };
        write_line(whole, &mut out);
        let expected = r#"{"empty":{},"list":[1,2],"none":[],"text":"a\"\u001bé","null":null}"#;
        assert_eq!(String::from_utf8(out).unwrap(), format!("{expected}\n"));
    }
}
