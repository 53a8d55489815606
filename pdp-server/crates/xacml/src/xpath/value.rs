//! The four types, and the conversions between them (XPath 1.0, 4.2 to 4.4).

use std::borrow::Cow;

use super::Result;
use super::budget::Budget;
use super::lexer::{is_space, number_length};
use super::node::Node;

/// The steps of finding the shortest digits of a number.
const FORMATTING_STEPS: usize = 16;

pub(super) enum Value<'d> {
    /// In document order, each once.
    Nodes(Vec<Node<'d>>),
    Boolean(bool),
    Number(f64),
    String(Cow<'d, str>),
}

impl<'d> Value<'d> {
    pub(super) fn boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
        }
    }

    pub(super) fn number(self, budget: Budget<'_>) -> Result<f64> {
        match self {
            Self::Boolean(value) => Ok(u8::from(value).into()),
            Self::Number(number) => Ok(number),
            Self::Nodes(_) | Self::String(_) => Ok(parse_number(&self.string(budget)?)),
        }
    }

    /// The charge covers one pass over the string by the caller.
    pub(super) fn string(self, budget: Budget<'_>) -> Result<Cow<'d, str>> {
        let text = match self {
            Self::Nodes(nodes) => {
                return nodes.first().map_or(Ok("".into()), |node| node.string_value(budget));
            }
            Self::Boolean(value) => if value { "true" } else { "false" }.into(),
            Self::Number(number) => {
                budget.spend(FORMATTING_STEPS).map(|()| format_number(number))?
            }
            Self::String(text) => text,
        };
        budget.read(&text)?;
        Ok(text)
    }

    /// The string value of each node, or the one string that any other value converts to.
    pub(super) fn strings(self, budget: Budget<'_>) -> Result<Vec<Cow<'d, str>>> {
        match self {
            Self::Nodes(nodes) => nodes.iter().map(|node| node.string_value(budget)).collect(),
            other => Ok(vec![other.string(budget)?]),
        }
    }

    /// The number of each node, or the one number that any other value converts to.
    pub(super) fn numbers(self, budget: Budget<'_>) -> Result<Vec<f64>> {
        let number = |node: &Node<'_>| Ok(parse_number(&node.string_value(budget)?));
        match self {
            Self::Nodes(nodes) => nodes.iter().map(number).collect(),
            other => Ok(vec![other.number(budget)?]),
        }
    }
}

fn parse_number(text: &str) -> f64 {
    let text = text.trim_matches(is_space);
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    // Rust also reads exponents, a plus sign and `inf`, which XPath does not.
    let is_number = number_length(unsigned) == unsigned.len();
    text.parse().ok().filter(|_| is_number).unwrap_or(f64::NAN)
}

fn format_number(number: f64) -> Cow<'static, str> {
    if number == 0.0 {
        "0".into()
    } else if number.is_infinite() {
        if number > 0.0 { "Infinity" } else { "-Infinity" }.into()
    } else {
        // Rust writes the fewest digits that tell the number apart, and never an exponent.
        number.to_string().into()
    }
}
