//! What an expression could cost, read off its text. The XPath crate cannot be interrupted and an
//! expression may come from the request, so an upper bound is charged before it runs.

use super::document::Size;
use crate::MAX_XPATH_BYTES;

/// How deeply brackets and parentheses may nest.
pub(super) const MAX_DEPTH: usize = 16;

pub(super) struct Survey<'a> {
    pub(super) prefixes: Vec<&'a str>,
    /// The expression itself and then each predicate, with what is inside further brackets and
    /// inside quotes left out.
    levels: Vec<Level>,
}

struct Level {
    parent: Option<usize>,
    text: String,
}

impl<'a> Survey<'a> {
    /// `None` if the expression is too long or too deep to hand to a recursive parser.
    pub(super) fn of(text: &'a str) -> Option<Self> {
        let mut survey = Self {
            prefixes: Vec::new(),
            levels: vec![Level { parent: None, text: String::new() }],
        };
        let (mut level, mut depth, mut quote) = (0, 0_usize, None);
        for (at, character) in text.char_indices() {
            match (quote, character) {
                (Some(open), _) => quote = Some(open).filter(|&open| open != character),
                (None, '"' | '\'') => quote = Some(character),
                (None, '[') => {
                    survey.levels.push(Level { parent: Some(level), text: String::new() });
                    (level, depth) = (survey.levels.len() - 1, depth + 1);
                }
                (None, ']') => {
                    (level, depth) =
                        (survey.levels.get(level)?.parent.unwrap_or(0), depth.saturating_sub(1));
                    survey.levels.get_mut(level)?.text.push('_');
                }
                (None, _) => {
                    match character {
                        '(' => depth += 1,
                        ')' => depth = depth.saturating_sub(1),
                        ':' => survey.prefixes.extend(prefix_before(text, at)),
                        _ => {}
                    }
                    survey.levels.get_mut(level)?.text.push(character);
                }
            }
            if depth > MAX_DEPTH || at >= MAX_XPATH_BYTES {
                return None;
            }
        }
        // Each `!=` becomes a call, which can be one level more.
        (text.matches("!=").count() <= MAX_DEPTH).then_some(survey)
    }

    /// An upper bound on the steps that the expression takes on a document of this size.
    pub(super) fn steps(&self, size: Size) -> usize {
        // For each level, how many passes over the document it can cause.
        let mut passes: Vec<usize> = Vec::new();
        let mut total = 0_usize;
        for level in &self.levels {
            let mut own = level.parent.and_then(|parent| passes.get(parent).copied()).unwrap_or(1);
            // After a step up, a predicate runs on the same node once for each node below it.
            let repeats =
                |outer: &Level| ["parent::", "ancestor"].iter().any(|up| outer.text.contains(up));
            let outer = level.parent.and_then(|parent| self.levels.get(parent));
            if outer.is_some_and(|outer| repeats(outer) || !level.looks_only_down()) {
                own = own.saturating_mul(size.nodes);
            }
            if level.text.contains("following") || level.text.contains("preceding") {
                own = own.saturating_mul(size.nodes);
            }
            if level.text.contains("namespace::") {
                own = own.saturating_mul(crate::MAX_XML_NAMESPACES);
            }
            passes.push(own);
            let operations = 1 + level.text.matches(|c| !is_name_part(c) && c != ':').count();
            total = total.saturating_add(own.saturating_mul(operations).saturating_mul(size.pass));
        }
        total
    }
}

impl Level {
    /// Whether a predicate reads only its node's children, theirs, and so on, a step at a time.
    /// Then all its runs together make one pass. A function of nodes sorts the whole document.
    fn looks_only_down(&self) -> bool {
        let text = self.text.replace("()", "_");
        let continues_a_path = |before: &str| {
            before.ends_with(|c| is_name_part(c) && c != '-')
                && !["and", "or", "mod", "div"].iter().any(|operator| before.ends_with(operator))
        };
        !["(", "..", "::", "<", ">", "+", " -"].iter().any(|wide| text.contains(wide))
            && text.match_indices('/').all(|(at, _)| text.get(..at).is_some_and(continues_a_path))
    }
}

pub(super) fn is_name_part(character: char) -> bool {
    !character.is_ascii() || character.is_ascii_alphanumeric() || "_-.".contains(character)
}

/// The prefix that the colon at `at` ends, unless that colon is half of `::`.
fn prefix_before(text: &str, at: usize) -> Option<&str> {
    let (before, after) = text.split_at_checked(at)?;
    let ends_axis = after.starts_with("::") && !before.ends_with(':');
    let name = before.rsplit(|c| !is_name_part(c)).next().filter(|_| !ends_axis)?;
    Some(name.trim_start_matches(|c: char| c.is_ascii_digit() || "-.".contains(c)))
        .filter(|name| !name.is_empty())
}
