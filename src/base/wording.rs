//! The names that messages use for settings, in each of the three interfaces.
//!
//! The library writes its messages for a Rust caller. The command and the Python package pass them through
//! [`Interface::reword`], so that advice names a flag or a keyword instead.

/// An interface other than the Rust library.
#[derive(Clone, Copy, Debug)]
pub enum Interface {
    /// The `stampfold` command.
    Command,
    /// The Python package.
    Python,
}

/// Each row is `CONSTANT = Rust, command, Python`.
macro_rules! names {
    ($($constant:ident = $rust:literal, $command:literal, $python:literal;)+) => {
        $(pub(crate) const $constant: &str = $rust;)+

        const NAMES: &[[&str; 3]] = &[$([$rust, $command, $python]),+];
    };
}

names! {
    MEMORY = "the `memory` setting", "--memory", "memory=";
    ENUMERATE = "`Method::Enumerate`", "--method enumerate", "method=\"enumerate\"";
    ANY_ORDER = "`Listing::in_any_order`", "--any-order", "any_order()";
    LIST_IN_ANY_ORDER = "a listing `in_any_order`", "`stampfold list --any-order`", "Listing(kind, n).where(...).any_order()";
    LIST_SYSTEMS = "`SystemListing`", "`stampfold list`", "sf.systems(n)";
    ARCHES_STYLE = "`Style::Arches`", "--format arches", "arches=True";
    CLOSED = "`Convention::Closed`", "--closed", "closed=True";
    INVERSE = "`Convention::Inverse`", "--inverse", "sf.read(path, inverse=True)";
    VALUES = "the `values` setting", "--with", "values=";
}

impl Interface {
    /// Replaces the Rust names in one of the library's messages by those of this interface.
    pub fn reword(self, message: &str) -> String {
        NAMES.iter().fold(message.into(), |message, &[rust, command, python]| match self {
            Self::Command => message.replace(rust, command),
            Self::Python => message.replace(rust, python),
        })
    }
}
