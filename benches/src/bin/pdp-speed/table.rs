//! The Markdown table that the figures are printed in.

pub(crate) fn row(what: &str, measured: std::fmt::Arguments<'_>, target: &str) {
    println!("| {what} | {measured} | {target} |");
}
