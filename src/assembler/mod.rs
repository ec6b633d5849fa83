//! Source in the assembler's columns, as BMS and MFS both have it.

mod copy;
mod operand;
mod source;
mod statement;

pub(crate) use copy::{Library, Members};
pub(crate) use operand::{Operand, Operands};
pub(crate) use source::decode;
pub(crate) use statement::{Statement, Statements};
