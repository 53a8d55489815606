//! `!=` as XPath 1.0 defines it. The crate computes `not(a = b)`, by which `@state != 'sealed'`
//! holds where there is no state, so each `!=` is rewritten as a call of a function of ours.

use sxd_xpath::Value;
use sxd_xpath::context::Evaluation;
use sxd_xpath::function::{Args, Error, Function};

use super::survey::is_name_part;

pub(super) const NAME: &str = "not-equal";

/// The equality expression that is being copied, at one level of brackets.
#[derive(Default)]
struct Comparison {
    start: usize,
    has_open_call: bool,
}

/// `text` with each `a != b` as `not-equal(a, b)`.
pub(super) fn rewrite(mut text: &str) -> String {
    let mut out = String::new();
    let (mut current, mut outer) = (Comparison::default(), Vec::new());
    let mut follows_operand = false;
    while !text.is_empty() {
        let (token, is_operator);
        (token, text, is_operator) = next_token(text, follows_operand);
        let ends_comparison = is_operator && matches!(token, "and" | "or" | ",");
        if (ends_comparison || matches!(token, "=" | "!=" | ")" | "]")) && current.has_open_call {
            out.push(')');
            current.has_open_call = false;
        }
        if token == "!=" {
            out.insert_str(current.start, &format!(" {NAME}("));
            current.has_open_call = true;
        }
        // After a comma, the crate would take the start of such a name for an operator.
        if out.trim_ascii_end().ends_with(',')
            && ["and", "or", "mod", "div", "*"].iter().any(|op| token.starts_with(op))
        {
            out.push_str("./");
        }
        out.push_str(if token == "!=" { "," } else { token });
        match token {
            "(" | "[" => outer.push(std::mem::replace(
                &mut current,
                Comparison { start: out.len(), has_open_call: false },
            )),
            ")" | "]" => current = outer.pop().unwrap_or_default(),
            _ if ends_comparison => current.start = out.len(),
            _ => {}
        }
        if !token.trim_ascii().is_empty() {
            follows_operand = !is_operator;
        }
    }
    if current.has_open_call {
        out.push(')');
    }
    out
}

/// The first token, the text after it, and whether an operand must follow it (XPath 1.0, 3.7).
fn next_token(text: &str, follows_operand: bool) -> (&str, &str, bool) {
    let operators = ["!=", "<=", ">=", "and", "or", "mod", "div", "*", "-"];
    let operator =
        operators.iter().find(|op| text.starts_with(**op) && (follows_operand || **op == "-"));
    let end_of = |is_part: fn(char) -> bool| text.find(|c| !is_part(c)).unwrap_or(text.len());
    let (length, is_operator) = match (operator, text.chars().next()) {
        (Some(operator), _) => (operator.len(), true),
        (_, Some(quote @ ('"' | '\''))) => {
            (text.match_indices(quote).nth(1).map_or(text.len(), |(at, _)| at + 1), false)
        }
        (_, Some('0'..='9' | '.')) => (end_of(|c| c.is_ascii_digit() || c == '.'), false),
        (_, Some(first)) if is_name_part(first) => (end_of(is_name_part), false),
        (_, first) => (1, !matches!(first, Some(')' | ']' | '*'))),
    };
    let (token, rest) = text.split_at_checked(length).unwrap_or((text, ""));
    (token, rest, is_operator)
}

pub(super) struct NotEqual;

impl Function for NotEqual {
    fn evaluate<'c, 'd>(
        &self,
        _: &Evaluation<'c, 'd>,
        arguments: Vec<Value<'d>>,
    ) -> Result<Value<'d>, Error> {
        use Value::{Boolean, Nodeset, Number};
        Args(arguments.clone()).exactly(2)?;
        let texts = |value: &Value<'_>| match value {
            Nodeset(nodes) => nodes.iter().map(|node| node.string_value()).collect(),
            other => vec![other.string()],
        };
        Ok(Boolean(match &arguments[..] {
            [a @ Boolean(_), b] | [b, a @ Boolean(_)] => a.boolean() != b.boolean(),
            [Number(a), Number(b)] => a != b,
            [Number(a), b] | [b, Number(a)] => {
                texts(b).into_iter().any(|text| Value::String(text).number() != *a)
            }
            [a, b] => {
                let (a, b) = (texts(a), texts(b));
                !b.is_empty()
                    && a.first().is_some_and(|first| a.iter().chain(&b).any(|text| text != first))
            }
            _ => false,
        }))
    }
}
