//! Explains rules, findings, abends, messages and terms, from the tables of the manual.

mod page;
mod search;
mod topic;

pub(crate) use page::{explanation, list};
pub(crate) use search::{find, nearest};
pub(crate) use topic::topics;
