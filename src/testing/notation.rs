//! Records and source in a short notation. The tests of the command line use this file too.

use dissect3270::datastream::{Address, AddressMode};
use dissect3270::ebcdic::CodePage;
pub use serde_json::{Value, json};

/// The JSON objects of a run that must succeed.
pub struct Objects(pub Vec<Value>);

impl Objects {
    pub fn of(&self, kind: &str) -> Vec<&Value> {
        self.0.iter().filter(|object| object["type"] == kind).collect()
    }

    /// What a JSON pointer finds in each object of a type.
    pub fn each(&self, kind: &str, pointer: &str) -> Value {
        self.of(kind)
            .into_iter()
            .map(|object| object.pointer(pointer).cloned().unwrap_or_default())
            .collect()
    }

    pub fn last(&self, kind: &str) -> Value {
        (*self.of(kind).last().unwrap_or_else(|| panic!("no {kind} in {:#?}", self.0))).clone()
    }

    pub fn findings(&self) -> Value {
        self.each("finding", "/code")
    }
}

/// One key of each item of a list.
pub fn column(list: &Value, key: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}

/// Hex, with `@row,column` for an SBA, `=row,column` for a bare address, `'text` for EBCDIC and
/// `"text` for ASCII. In text, `_` is a blank.
pub fn bytes(notation: &str) -> Vec<u8> {
    let address = |place: &str| {
        let (row, column) = place.split_once(',').unwrap();
        Address::new((row.parse::<u16>().unwrap() - 1) * 80 + column.parse::<u16>().unwrap() - 1)
            .encode(AddressMode::Standard)
    };
    let word = |word: &str| match word.split_at(1) {
        ("@", place) => [&[0x11][..], &address(place)].concat(),
        ("=", place) => address(place).to_vec(),
        ("'", text) => CodePage::default().encode(&text.replace('_', " ")).unwrap(),
        ("\"", text) => text.replace('_', " ").into_bytes(),
        _ => (0..word.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&word[at..at + 2], 16).unwrap())
            .collect(),
    };
    notation.split_whitespace().flat_map(word).collect()
}

pub fn hex(notation: &str) -> String {
    bytes(notation).iter().map(|byte| format!("{byte:02X}")).collect()
}

/// A dump of lines that each start with `<` or `>`.
pub fn dump(lines: &[&str]) -> String {
    lines.iter().map(|line| format!("{} {}\n", &line[..1], hex(&line[1..]))).collect()
}

/// A folder that is removed when it is dropped.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self.path(name)
    }
}

/// BMS source from statements that each start with a name or `-`.
pub fn source(statements: &[&str]) -> String {
    let card = |statement: &&str| {
        let [name, operation, operands] = statement.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{statement}")
        };
        let parts: Vec<_> =
            operands.as_bytes().chunks(56).map(|part| std::str::from_utf8(part).unwrap()).collect();
        format!("{:7} {operation} {}\n", name.trim_matches('-'), parts.join("X\n               "))
    };
    statements.iter().map(card).collect()
}

#[track_caller]
pub fn assert_has(text: &str, wanted: &str) {
    let squeezed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(squeezed.contains(wanted), "{wanted:?} is not in:\n{text}");
}
