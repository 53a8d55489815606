//! The core function library (XPath 1.0, section 4).

use std::borrow::Cow;
use std::ops::RangeInclusive;

use hashbrown::{HashMap, HashSet};

use super::Result;
use super::budget::Budget;
use super::evaluate::Context;
use super::lexer::is_space;
use super::node::Node;
use super::value::Value;

/// Every function but `id`, which gives nodes and so is parsed as a node set.
#[derive(Clone, Copy)]
pub(super) enum Function {
    Last,
    Position,
    Count,
    LocalName,
    NamespaceUri,
    Name,
    String,
    Concat,
    StartsWith,
    Contains,
    SubstringBefore,
    SubstringAfter,
    Substring,
    StringLength,
    NormalizeSpace,
    Translate,
    Boolean,
    Not,
    True,
    False,
    Lang,
    Number,
    Sum,
    Floor,
    Ceiling,
    Round,
}

impl Function {
    /// The function, and how many arguments it takes.
    pub(super) fn from_name(name: &str) -> Option<(Self, RangeInclusive<usize>)> {
        Some(match name {
            "last" => (Self::Last, 0..=0),
            "position" => (Self::Position, 0..=0),
            "count" => (Self::Count, 1..=1),
            "local-name" => (Self::LocalName, 0..=1),
            "namespace-uri" => (Self::NamespaceUri, 0..=1),
            "name" => (Self::Name, 0..=1),
            "string" => (Self::String, 0..=1),
            "concat" => (Self::Concat, 2..=usize::MAX),
            "starts-with" => (Self::StartsWith, 2..=2),
            "contains" => (Self::Contains, 2..=2),
            "substring-before" => (Self::SubstringBefore, 2..=2),
            "substring-after" => (Self::SubstringAfter, 2..=2),
            "substring" => (Self::Substring, 2..=3),
            "string-length" => (Self::StringLength, 0..=1),
            "normalize-space" => (Self::NormalizeSpace, 0..=1),
            "translate" => (Self::Translate, 3..=3),
            "boolean" => (Self::Boolean, 1..=1),
            "not" => (Self::Not, 1..=1),
            "true" => (Self::True, 0..=0),
            "false" => (Self::False, 0..=0),
            "lang" => (Self::Lang, 1..=1),
            "number" => (Self::Number, 0..=1),
            "sum" => (Self::Sum, 1..=1),
            "floor" => (Self::Floor, 1..=1),
            "ceiling" => (Self::Ceiling, 1..=1),
            "round" => (Self::Round, 1..=1),
            _ => return None,
        })
    }

    /// Whether its argument must be a node set. Any other function converts what it gets.
    pub(super) fn takes_nodes(self) -> bool {
        matches!(self, Self::Count | Self::LocalName | Self::NamespaceUri | Self::Name | Self::Sum)
    }

    pub(super) fn call<'d>(self, values: Vec<Value<'d>>, at: Context<'d>) -> Result<Value<'d>> {
        let budget = at.budget;
        let mut arguments = Arguments { rest: values.into_iter(), budget };
        let count = |count: usize| Value::Number(count as f64);
        let owned = |text: String| Value::String(text.into());
        Ok(match self {
            Self::Last => count(at.size),
            Self::Position => count(at.position),
            Self::Count => count(arguments.nodes().len()),
            Self::LocalName => arguments.name(Node::local_name)?,
            Self::NamespaceUri => arguments.name(Node::namespace_uri)?,
            Self::Name => arguments.name(Node::qualified_name)?,
            Self::String => Value::String(arguments.string()?),
            Self::Concat => {
                owned(arguments.rest.map(|it| it.string(budget)).collect::<Result<_>>()?)
            }
            Self::StartsWith => {
                Value::Boolean(arguments.string()?.starts_with(&*arguments.string()?))
            }
            Self::Contains => Value::Boolean(arguments.string()?.contains(&*arguments.string()?)),
            Self::SubstringBefore | Self::SubstringAfter => {
                let (text, mark) = (arguments.string()?, arguments.string()?);
                let (before, after) = text.split_once(&*mark).unwrap_or_default();
                owned(if matches!(self, Self::SubstringBefore) { before } else { after }.into())
            }
            Self::Substring => {
                let (text, start) = (arguments.string()?, round(arguments.number()?));
                let length = arguments.rest.next().map(|it| it.number(budget)).transpose()?;
                let end = length.map_or(f64::INFINITY, |length| start + round(length));
                let places = text.chars().zip(1_u32..);
                let kept = places.filter(|&(_, place)| (start..end).contains(&f64::from(place)));
                owned(kept.map(|(character, _)| character).collect())
            }
            Self::StringLength => count(arguments.string()?.chars().count()),
            Self::NormalizeSpace => owned(normalize_space(&arguments.string()?)),
            Self::Translate => {
                let (text, from, to) =
                    (arguments.string()?, arguments.string()?, arguments.string()?);
                budget.spend(text.len() + from.len())?;
                owned(translate(&text, &from, &to))
            }
            Self::Boolean => Value::Boolean(arguments.value().boolean()),
            Self::Not => Value::Boolean(!arguments.value().boolean()),
            Self::True => Value::Boolean(true),
            Self::False => Value::Boolean(false),
            Self::Lang => Value::Boolean(has_language(&arguments.string()?, at)?),
            Self::Number => Value::Number(arguments.number()?),
            // Rust's own sum of no numbers is negative zero.
            Self::Sum => {
                Value::Number(arguments.value().numbers(budget)?.iter().fold(0.0, |a, b| a + b))
            }
            Self::Floor => Value::Number(arguments.number()?.floor()),
            Self::Ceiling => Value::Number(arguments.number()?.ceil()),
            Self::Round => Value::Number(round(arguments.number()?)),
        })
    }
}

/// The arguments that are yet to be read. The parser has checked their number and their types.
struct Arguments<'d> {
    rest: std::vec::IntoIter<Value<'d>>,
    budget: Budget<'d>,
}

impl<'d> Arguments<'d> {
    fn value(&mut self) -> Value<'d> {
        self.rest.next().unwrap_or(Value::Nodes(Vec::new()))
    }

    fn string(&mut self) -> Result<Cow<'d, str>> {
        self.value().string(self.budget)
    }

    fn number(&mut self) -> Result<f64> {
        self.value().number(self.budget)
    }

    fn nodes(&mut self) -> Vec<Node<'d>> {
        if let Value::Nodes(nodes) = self.value() { nodes } else { Vec::new() }
    }

    /// One part of the name of the first node.
    fn name(&mut self, part: fn(Node<'d>) -> &'d str) -> Result<Value<'d>> {
        let name = self.nodes().first().copied().map(part).unwrap_or_default();
        self.budget.read(name)?;
        Ok(Value::String(name.into()))
    }
}

/// `id`. A document has no DTD here, so only `xml:id` gives an element an id.
pub(super) fn elements_by_id<'d>(ids: Value<'d>, at: Context<'d>) -> Result<Vec<Node<'d>>> {
    let lists = ids.strings(at.budget)?;
    at.budget.spend(lists.iter().map(|list| 2 * list.len()).sum())?;
    let mut wanted: HashSet<_> = lists.iter().flat_map(|list| words(list)).collect();
    let mut found = Vec::new();
    for node in at.node.root().tree.descendants().map(Node::from) {
        // Of several elements with one id, the first has it.
        let id = node.xml_attribute("id", at.budget)?;
        if id.is_some_and(|id| wanted.remove(id.trim_matches(is_space))) {
            found.push(node);
        }
    }
    Ok(found)
}

/// Whether the nearest `xml:lang` is `wanted` or a sublanguage of it.
fn has_language(wanted: &str, at: Context<'_>) -> Result<bool> {
    for node in at.node.ancestors_or_self() {
        if let Some(language) = node.xml_attribute("lang", at.budget)? {
            return Ok(language.split_at_checked(wanted.len()).is_some_and(|(head, rest)| {
                head.eq_ignore_ascii_case(wanted) && (rest.is_empty() || rest.starts_with('-'))
            }));
        }
    }
    Ok(false)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_space).filter(|word| !word.is_empty())
}

fn normalize_space(text: &str) -> String {
    words(text).flat_map(|word| [" ", word]).skip(1).collect()
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let (mut replacements, mut to) = (HashMap::new(), to.chars());
    for character in from.chars() {
        replacements.entry(character).or_insert(to.next());
    }
    text.chars().filter_map(|it| replacements.get(&it).copied().unwrap_or(Some(it))).collect()
}

/// The nearest integer, and of two the greater. A zero has the sign of `number`.
fn round(number: f64) -> f64 {
    let floor = number.floor();
    if number - floor >= 0.5 { floor + 1.0 } else { floor }.copysign(number)
}
