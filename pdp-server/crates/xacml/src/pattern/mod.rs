//! Regular expressions as XPath's `fn:matches` reads them, matched in linear time.

mod block;
mod translate;

use std::sync::Arc;

use hashbrown::HashMap;
use regex_automata::meta::Regex;
use regex_automata::nfa::thompson::WhichCaptures;

/// The length of one pattern.
const MAX_SOURCE_BYTES: usize = 16 << 10;
/// How deeply groups, or subtractions from a class, may nest.
const MAX_DEPTH: usize = 32;
/// The size of one automaton.
const MAX_AUTOMATON_BYTES: usize = 8 << 20;
/// The size of an automaton that gets a lazy DFA, and of the DFA that each thread keeps for it.
const MAX_LAZY_DFA_BYTES: usize = 512 << 10;
/// The steps of compiling all the patterns of one file. Each two bytes of automaton cost one.
const MAX_FILE_STEPS: usize = 32 << 20;

/// A compiled regular expression.
#[derive(Debug)]
pub(crate) struct Pattern {
    source: Box<str>,
    regex: Regex,
    /// The number of positions that a search can be at, with repetitions expanded.
    places: usize,
}

/// Why a string is not usable as a regular expression.
#[derive(Debug, Clone, Copy, thiserror::Error)]
pub(crate) enum PatternError {
    #[error("the regular expression has {fault} at character {at}")]
    Syntax { fault: &'static str, at: usize },
    #[error("the regular expression is longer than the limit of {MAX_SOURCE_BYTES} bytes")]
    TooLong,
    #[error("the regular expression nests over {MAX_DEPTH} deep")]
    TooDeep,
    #[error("the regular expression compiles to over {MAX_AUTOMATON_BYTES} bytes; repeat less")]
    TooLarge,
    #[error("the regular expressions are too large together; use fewer or simpler ones")]
    TooMany,
}

impl PatternError {
    /// Whether a limit of ours is the cause, and not the pattern's syntax.
    pub(crate) fn is_limit(self) -> bool {
        !matches!(self, Self::Syntax { .. })
    }
}

impl Pattern {
    /// Compiles `source`. It charges its steps to `try_spend`, and stops if that returns false.
    pub(crate) fn compile(
        source: &str,
        mut try_spend: impl FnMut(usize) -> bool,
    ) -> Result<Self, PatternError> {
        let mut spend = |steps| try_spend(steps).then_some(()).ok_or(PatternError::TooMany);
        if source.len() > MAX_SOURCE_BYTES {
            return Err(PatternError::TooLong);
        }
        spend(source.len() * 8)?;
        let translated = translate::translate(source)?;
        // A Unicode category is slow to look up, even where it adds nothing to the automaton.
        spend(2048 + translated.text.len() * 32 + translated.text.matches(r"\p").count() * 2048)?;
        let regex = match build(&translated.text, true) {
            Some(regex) => regex,
            None => {
                spend(MAX_LAZY_DFA_BYTES / 2)?;
                build(&translated.text, false).ok_or(PatternError::TooLarge)?
            }
        };
        spend(regex.memory_usage() / 2)?;
        Ok(Self { source: source.into(), regex, places: translated.places })
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    /// The most steps that a search of `text` can take.
    pub(crate) fn steps(&self, text: &str) -> usize {
        4 + (text.len() + 1).saturating_mul(self.places.saturating_add(1)) / 4
    }

    /// Whether it matches anywhere in `text`.
    pub(crate) fn is_match(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }
}

/// The automaton of a translated pattern, unless it is too large. A lazy DFA is faster, but needs
/// the automaton backwards too, which for a class such as `\w` is several times the size.
fn build(translated: &str, lazy_dfa: bool) -> Option<Regex> {
    let config = Regex::config()
        .which_captures(WhichCaptures::Implicit)
        .nfa_size_limit(Some(if lazy_dfa { MAX_LAZY_DFA_BYTES } else { MAX_AUTOMATON_BYTES }))
        .hybrid(lazy_dfa)
        .hybrid_cache_capacity(MAX_LAZY_DFA_BYTES)
        .dfa(false)
        .onepass(false)
        .backtrack(false);
    Regex::builder().configure(config).build(translated).ok()
}

/// The distinct patterns of one policy file.
#[derive(Default)]
pub(crate) struct Patterns {
    compiled: HashMap<Box<str>, Arc<Pattern>>,
    steps: usize,
}

impl Patterns {
    pub(crate) fn compile(&mut self, source: &str) -> Result<Arc<Pattern>, PatternError> {
        if let Some(known) = self.compiled.get(source) {
            return Ok(known.clone());
        }
        let pattern = Arc::new(Pattern::compile(source, |steps| {
            self.steps += steps;
            self.steps <= MAX_FILE_STEPS
        })?);
        self.compiled.insert(source.into(), pattern.clone());
        Ok(pattern)
    }
}
