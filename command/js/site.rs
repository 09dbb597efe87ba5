//! What answers the requests of a page and its workers.

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Site {}
