//! Parsers for the library's named enums, which let `--help` and completions list the choices.

use std::fmt::Display;

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// One of `all`, by its name.
pub fn named<T: Copy + Display + Send + Sync>(
    all: &'static [T],
) -> impl TypedValueParser<Value = T> {
    choice(all, None).try_map(|found| found.ok_or("it is not one of the choices"))
}

/// One of `all`, or `None` for `auto`.
pub fn named_or_auto<T: Copy + Display + Send + Sync>(
    all: &'static [T],
) -> impl TypedValueParser<Value = Option<T>> {
    choice(all, Some("auto"))
}

fn choice<T: Copy + Display + Send + Sync>(
    all: &'static [T],
    other: Option<&'static str>,
) -> impl TypedValueParser<Value = Option<T>> {
    let names = all.iter().map(|it| &*it.to_string().leak());
    let parser = PossibleValuesParser::new(other.into_iter().chain(names));
    parser.map(|name| all.iter().copied().find(|it| it.to_string() == name))
}
