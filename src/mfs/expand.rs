//! The statements that only shape the source: COPY, EQU, STACK and UNSTACK (MFS-04, MFS-05).

use foldhash::HashMap;

use super::define::Definitions;
use crate::base::Error;
use crate::ebcdic::CodePage;
use crate::source::{Expander, Expansion, Members, SourceFile, Statement, Statements};

/// Statements that have no bearing on input, or whose effect a prediction names.
const PASSED_OVER: [&str; 16] = [
    "ALPHA", "EJECT", "IF", "PD", "PDB", "PDBEND", "PPAGE", "PRINT", "RCD", "RESCAN", "SPACE",
    "TABLE", "TABLEEND", "TITLE", "END", "",
];

struct MfsExpander<'a> {
    expansion: Expansion<'a>,
    definitions: Definitions,
    equates: HashMap<String, String>,
    /// By id, with the file that each statement is from.
    stacks: HashMap<String, Vec<(String, Statement<'static>)>>,
    /// The ids of those that are being filled.
    stacking: Vec<String>,
}

/// The definitions in a source, and the warnings.
pub(super) fn expand(
    file: &str,
    contents: &[u8],
    code_page: CodePage,
    members: Members<'_>,
) -> Result<(Definitions, Vec<Error>), Error> {
    let mut expander = MfsExpander {
        expansion: Expansion::new(code_page, members),
        definitions: Definitions::default(),
        equates: HashMap::default(),
        stacks: HashMap::default(),
        stacking: Vec::new(),
    };
    expander.file(SourceFile { name: file, depth: 0 }, contents)?;
    expander.definitions.close();
    Ok((expander.definitions, expander.expansion.warnings))
}

impl<'a> Expander<'a> for MfsExpander<'a> {
    fn has_operands(_: &str, operation: &str) -> bool {
        matches!(
            operation,
            "DEV" | "DIV" | "DPAGE" | "DFLD" | "MSG" | "LPAGE" | "SEG" | "MFLD" | "DO" | "EQU"
        )
    }

    fn expansion(&mut self) -> &mut Expansion<'a> {
        &mut self.expansion
    }

    fn statement(
        &mut self,
        statement: Statement<'_>,
        rest: &mut Statements<'_>,
        file: SourceFile<'_>,
    ) -> Result<(), Error> {
        rest.warnings.drain(..).for_each(|warning| self.expansion.warn(warning, file.name));
        if statement.operation != "COPY" {
            return self.carry_out(&statement, file.name);
        }
        if let Some(cause) = self.copy(&statement, file)? {
            self.doubt(&statement, &cause, file.name);
        }
        Ok(())
    }
}

impl MfsExpander<'_> {
    /// Something was not carried out.
    fn doubt(&mut self, statement: &Statement<'_>, cause: &str, file: &str) {
        self.definitions.doubt(cause);
        self.expansion.warn(statement.not_carried_out(cause), file);
    }

    fn carry_out(&mut self, statement: &Statement<'_>, file: &str) -> Result<(), Error> {
        const MOST_OPEN_STACKS: usize = 16;
        let (first, second) =
            statement.operands.split_once(',').unwrap_or((&statement.operands, ""));
        match &statement.operation[..] {
            "STACK" => {
                // OFF with no id ends them all.
                self.stacking.retain(|id| id != second && !(first == "OFF" && second.is_empty()));
                if first != "OFF" {
                    if self.stacking.len() == MOST_OPEN_STACKS {
                        return Err(statement.error(format!(
                            "at most {MOST_OPEN_STACKS} stacks may be open at once"
                        )));
                    }
                    self.stacking.push(second.to_owned());
                    self.stacks.insert(second.to_owned(), Vec::new());
                }
            }
            // Without an id, the first word is a remark.
            "UNSTACK" => match self.stacks.get(first).or(self.stacks.get("")).cloned() {
                None => self.doubt(statement, "UNSTACK finds nothing that was stacked", file),
                Some(saved) => {
                    self.expansion
                        .library
                        .spend(saved.iter().map(|(_, saved)| saved.size()).sum(), statement)?;
                    saved.iter().try_for_each(|(file, saved)| {
                        self.define(saved, file).map_err(|error| error.or_in_file(file))
                    })?;
                }
            },
            _ => self.define(statement, file)?,
        }
        Ok(())
    }

    fn define(&mut self, statement: &Statement<'_>, file: &str) -> Result<(), Error> {
        for id in &self.stacking {
            self.expansion.library.spend(statement.size(), statement)?;
            self.stacks.entry(id.clone()).or_default().push((file.to_owned(), statement.to_kept()));
        }
        let mut statement = statement.clone();
        if !self.equates.is_empty() {
            statement.operands = self.with_equates(&statement)?;
        }
        let operation = &statement.operation[..];
        if operation == "EQU" {
            self.equates.insert(statement.name, statement.operands);
            return Ok(());
        }
        let is_known = self.definitions.add(&statement, file)? || PASSED_OVER.contains(&operation);
        if operation == "END" {
            self.definitions.close();
        } else if operation.contains('=') && self.definitions.is_open() {
            self.expansion.warn(statement.lacks_continuation(), file);
        } else if !is_known && self.definitions.is_open() {
            self.doubt(&statement, &format!("the statement {operation} is not known"), file);
        }
        std::mem::take(&mut self.definitions.warnings)
            .into_iter()
            .for_each(|warning| self.expansion.warn(warning, file));
        Ok(())
    }

    /// The operands, with each equated name replaced. A full stop joins what is on its two sides.
    fn with_equates(&mut self, statement: &Statement<'_>) -> Result<String, Error> {
        let (mut text, mut quoted, mut joins) = (String::new(), false, false);
        for piece in statement.operands.split_inclusive(['\'', ',', '(', ')', '=', '.']) {
            let word = piece.trim_end_matches(['\'', ',', '(', ')', '=', '.']);
            let (end, is_name) = (&piece[word.len()..], !quoted && !piece.ends_with(['=', '\'']));
            let value = self.equates.get(&word.to_uppercase()).filter(|_| is_name);
            self.expansion.library.spend(value.map_or(0, String::len), statement)?;
            let is_join = !quoted && end == ".";
            let mut next =
                value.map_or(word, String::as_str).to_owned() + if is_join { "" } else { end };
            if joins && text.ends_with('\'') && next.starts_with('\'') {
                text.pop();
                next.remove(0);
            }
            text += &next;
            (quoted, joins) = (quoted ^ (end == "'"), is_join);
        }
        Ok(text)
    }
}
