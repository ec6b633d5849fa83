//! The alternate character set (code page 310) that Graphic Escape selects.

use super::UNASSIGNED;

/// X'40' to X'FF', sixteen codes a row. Unicode has no underscored letters, so they are plain.
const ROWS: [&str; 12] = [
    " ABCDEFGHI������",
    "�JKLMNOPQR������",
    "��STUVWXYZ������",
    "⋄∧¨⌻⍸⍷⊢⊣∨�������",
    "∼║═⎸⎹│����↑↓≤⌈⌊→",
    "⎕▌▐▀▄■����⊃⊂¤○±←",
    "¯°─•ₙ�����∩∪⊥[≥∘",
    "⍺∊⍳⍴⍵�×\\÷�∇∆⊤]≠∣",
    "{⁽+∎└┌├┴§�⍲⍱⌷⌽⍂⍉",
    "}⁾-┼┘┐┤┬¶�⌶!⍒⍋⍞⍝",
    "≡₁₂₃⍤⍥⍪€��⌿⍀∵⊖⌹⍕",
    "⁰¹²³⁴⁵⁶⁷⁸⁹�⍫⍙⍟⍎�",
];

pub fn apl_character(byte: u8) -> char {
    usize::from(byte >> 4)
        .checked_sub(4)
        .and_then(|row| ROWS[row].chars().nth(usize::from(byte & 0x0F)))
        .unwrap_or(UNASSIGNED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_whole_and_hold_the_box_corners() {
        assert!(ROWS.iter().all(|row| row.chars().count() == 16));
        assert_eq!([0xC5, 0xA2, 0xD5, 0x85].map(apl_character), ['┌', '─', '┐', '│']);
    }
}
