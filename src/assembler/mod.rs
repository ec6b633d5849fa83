//! Source in the assembler's columns, as BMS and MFS both have it.

mod copy;
mod expand;
mod namesakes;
mod operand;
mod source;
mod statement;

pub(crate) use copy::{Library, Members};
pub(crate) use expand::{Expander, Expansion, SourceFile};
pub(crate) use namesakes::Namesakes;
pub(crate) use operand::{Operand, Operands};
pub(crate) use statement::{Statement, Statements};
