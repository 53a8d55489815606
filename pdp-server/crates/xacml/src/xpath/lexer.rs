//! The tokens of an expression (XPath 1.0, 3.7).

use super::MAX_DEPTH;
use super::syntax::SyntaxError;
use crate::MAX_XPATH_BYTES;

/// Each comes before any that it begins with.
const SYMBOLS: [&str; 20] = [
    "//", "::", "..", "!=", "<=", ">=", "/", ".", "@", ",", "(", ")", "[", "]", "|", "+", "-", "=",
    "<", ">",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'e> {
    /// Punctuation or an operator, also `*`, `and`, `or`, `div` and `mod` where they are operators.
    Symbol(&'e str),
    /// `name`, `prefix:name`, `prefix:*` or `*`.
    Name(&'e str),
    Number(&'e str),
    /// A string, without its quotes.
    Literal(&'e str),
}

impl<'e> Token<'e> {
    pub(super) fn text(self) -> &'e str {
        let (Self::Symbol(text) | Self::Name(text) | Self::Number(text) | Self::Literal(text)) =
            self;
        text
    }

    fn ends_operand(self) -> bool {
        !matches!(self, Self::Symbol(symbol) if !matches!(symbol, ")" | "]" | "." | ".."))
    }
}

/// The tokens of `text`. Only brackets make the parser recurse, so their depth is checked here.
pub(super) fn tokenize(text: &str) -> Result<Vec<Token<'_>>, SyntaxError> {
    if text.len() > MAX_XPATH_BYTES {
        return Err(SyntaxError::OverLimit);
    }
    let (mut tokens, mut depth) = (Vec::<Token<'_>>::new(), 0_usize);
    let mut rest = text.trim_start_matches(is_space);
    while !rest.is_empty() {
        let (token, after) = first_token(rest, tokens.last().is_some_and(|it| it.ends_operand()))?;
        match token {
            Token::Symbol("(" | "[") if depth == MAX_DEPTH => return Err(SyntaxError::OverLimit),
            Token::Symbol("(" | "[") => depth += 1,
            Token::Symbol(")" | "]") => depth = depth.saturating_sub(1),
            _ => {}
        }
        tokens.push(token);
        rest = after.trim_start_matches(is_space);
    }
    Ok(tokens)
}

/// The first token, and the text after it.
fn first_token(text: &str, follows_operand: bool) -> Result<(Token<'_>, &str), SyntaxError> {
    if let Some(quote) = text.chars().next().filter(|first| matches!(first, '"' | '\'')) {
        let inside = text.strip_prefix(quote).and_then(|rest| rest.split_once(quote));
        let (literal, rest) = inside.ok_or(SyntaxError::UnclosedLiteral)?;
        return Ok((Token::Literal(literal), rest));
    }
    let (token, length): (fn(_) -> _, _) = if let length @ 1.. = number_length(text) {
        (Token::Number, length)
    } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
        (Token::Symbol, symbol.len())
    } else if text.starts_with('$') {
        return Err(SyntaxError::Variable);
    } else if follows_operand {
        (Token::Symbol, operator_length(text))
    } else {
        (Token::Name, name_length(text))
    };
    match text.split_at_checked(length) {
        Some((first, rest)) if length > 0 => Ok((token(first), rest)),
        _ => Err(SyntaxError::Unexpected(text.into())),
    }
}

/// The length of the operator that `text` begins with, or 0. As in other implementations, an
/// operator's name needs no space before a sign or a digit.
fn operator_length(text: &str) -> usize {
    match text.split(|c: char| !c.is_alphabetic()).next() {
        Some(name @ ("and" | "or" | "div" | "mod")) => name.len(),
        _ => text.starts_with('*').into(),
    }
}

/// The length of the `Number` that `text` begins with, or 0. It has no sign and no exponent.
pub(super) fn number_length(text: &str) -> usize {
    let digits = |from| text.bytes().skip(from).take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    match (whole, text.as_bytes().get(whole) == Some(&b'.'), digits(whole + 1)) {
        (0, true, 0) | (_, false, _) => whole,
        (_, true, fraction) => whole + 1 + fraction,
    }
}

/// The length of the name test that `text` begins with, or 0.
fn name_length(text: &str) -> usize {
    let part_length = |text: &str| match text.chars().next() {
        Some('*') => 1,
        Some(first) if is_name_start(first) => {
            text.find(|c| !is_name_part(c)).unwrap_or(text.len())
        }
        _ => 0,
    };
    let first = part_length(text);
    match text.get(first..).and_then(|rest| rest.strip_prefix(':')).map(part_length) {
        Some(second @ 1..) if first > 0 && !text.starts_with('*') => first + 1 + second,
        _ => first,
    }
}

pub(super) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// Names follow the fifth edition of XML 1.0, as those of the document do.
fn is_name_start(character: char) -> bool {
    matches!(character, 'A'..='Z' | '_' | 'a'..='z' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

fn is_name_part(character: char) -> bool {
    is_name_start(character)
        || matches!(character, '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}'
            | '\u{203F}'..='\u{2040}')
}
