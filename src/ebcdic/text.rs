//! Field data as text.

use super::{CodePage, SHIFT_IN, SHIFT_OUT, apl_character};

const GRAPHIC_ESCAPE: u8 = 0x08;
const SET_ATTRIBUTE: u8 = 0x28;

impl CodePage {
    /// Decodes 3270 field data.
    ///
    /// Nulls, SO, SI and Set Attribute orders are left out, Graphic Escape selects the APL set,
    /// and a code with no glyph becomes U+FFFD. The result never holds a control character.
    pub fn decode(self, data: &[u8]) -> String {
        let mut text = String::with_capacity(data.len());
        self.decode_into(data, false, &mut text);
        text
    }

    /// Appends decoded field data. `double_byte` is for a field that is DBCS throughout.
    pub(crate) fn decode_into(self, mut data: &[u8], double_byte: bool, text: &mut String) {
        let characters = &self.single_bytes().characters;
        let mixed = self.is_mixed();
        let (mut shifted, mut apl) = (double_byte && mixed, false);
        while let [byte, rest @ ..] = data {
            data = match (*byte, rest) {
                (0, _) => rest,
                (SHIFT_OUT | SHIFT_IN, _) => {
                    shifted = mixed && *byte == SHIFT_OUT;
                    rest
                }
                (GRAPHIC_ESCAPE, [escaped, rest @ ..]) => {
                    text.push(apl_character(*escaped));
                    rest
                }
                (SET_ATTRIBUTE, [kind, value, rest @ ..]) => {
                    if matches!(kind, 0x00 | 0x43) {
                        apl = *value == 0xF1;
                        shifted = mixed && (*value == 0xF8 || double_byte);
                    }
                    rest
                }
                (0x40.., [second @ 0x40..=0xFF, rest @ ..]) if shifted => {
                    self.push_double([*byte, *second], text);
                    rest
                }
                _ => {
                    text.push(if apl {
                        apl_character(*byte)
                    } else {
                        characters[usize::from(*byte)]
                    });
                    rest
                }
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shifts_are_left_out_of_mixed_text() {
        let japanese = CodePage::new(939).unwrap();
        assert_eq!(japanese.decode(&[0xC1, 0x0E, 0x45, 0x62, 0x45, 0x66, 0x0F, 0xC2]), "A日本B");
    }

    #[test]
    fn orders_inside_field_data_are_not_text() {
        let data = [0x28, 0x42, 0xF2, 0xC1, 0x08, 0xC5, 0x00, 0xFF];
        assert_eq!(CodePage::default().decode(&data), "A┌●");
    }

    #[test]
    fn no_code_decodes_to_a_control_character() {
        for page in CodePage::all() {
            for byte in 0..=255 {
                assert!(!page.decode(&[byte]).chars().any(char::is_control), "{page} {byte:02X}");
            }
        }
    }
}
