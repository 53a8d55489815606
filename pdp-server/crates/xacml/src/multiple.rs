//! The Multiple Decision Profile's ways to ask for many decisions with one set of groups: a
//! resource scope, a content selector, and repeated categories.

use bumpalo::collections::Vec;
use hashbrown::HashSet;

use crate::request::RequestErrorKind::{Failed, Invalid, TooLarge};
use crate::xpath::{self, Path};
use crate::{
    Arena, Attribute, AttributeValue, Attributes, Category, MAX_DECISIONS, Quoted, RequestError,
    StatusCode,
};

const RESOURCE_ID: &str = "urn:oasis:names:tc:xacml:1.0:resource:resource-id";
const SCOPES: [&str; 2] =
    ["urn:oasis:names:tc:xacml:2.0:resource:scope", "urn:oasis:names:tc:xacml:1.0:resource:scope"];
const CONTENT_SELECTOR: &str = "urn:oasis:names:tc:xacml:3.0:content-selector";
/// The profile's id, and the one that the public conformance suite uses.
const MULTIPLE_SELECTORS: [&str; 2] = [
    "urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector",
    "urn:oasis:names:tc:xacml:3.0:multiple:content-selector",
];

/// The steps charged for each copied attribute, so that the step limit also bounds memory.
const COPY_STEPS: usize = 32;

/// The children of a resource, by id.
pub type Hierarchy<'h, 'a> = &'h dyn Fn(&str) -> &'a [Box<str>];

/// The individual requests that some groups stand for: one for each way to take one group of each
/// category.
#[derive(Debug)]
pub struct Combinations<'a> {
    /// Sorted by category.
    groups: &'a [Attributes<'a>],
    count: usize,
}

impl<'a> Combinations<'a> {
    /// Expands the scopes and content selectors of `groups`.
    pub fn new(
        groups: &[Attributes<'a>],
        hierarchy: Hierarchy<'_, 'a>,
        arena: &'a Arena,
    ) -> Result<Self, RequestError> {
        spend(arena, groups.len())?;
        let mut expanded = arena.vec(groups.len());
        for group in groups {
            spend(arena, group.attributes.len() / COPY_STEPS)?;
            let scope = only(group, &SCOPES)?.filter(|_| group.category == Category::Resource);
            match (scope, only(group, &MULTIPLE_SELECTORS)?) {
                (None, None) => expanded.push(*group),
                (Some(scope), None) => expand_scope(group, scope, hierarchy, &mut expanded, arena)?,
                (None, Some(selector)) => expand_selector(group, selector, &mut expanded, arena)?,
                (Some(_), Some(_)) => {
                    return Err(
                        Invalid.because("a resource has both a scope and a content selector")
                    );
                }
            }
        }
        spend(arena, id_steps(&expanded) / COPY_STEPS)?;
        expanded.sort_by_key(|group| group.category);
        let mut combinations = Self { groups: expanded.into_bump_slice(), count: 0 };
        combinations.count =
            combinations.categories().fold(1, |n, same| n.saturating_mul(same.len()));
        if combinations.count > MAX_DECISIONS {
            return Err(too_many());
        }
        Ok(combinations)
    }

    /// How many individual requests there are. At least one.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The groups of one of them. The subject varies slowest, then the action, then the resource.
    pub fn nth<'d>(&self, mut place: usize, arena: &'d Arena) -> &'d [Attributes<'d>]
    where
        'a: 'd,
    {
        let mut picked = arena.vec(4);
        let mut rest = self.groups;
        while let Some(last) = rest.last() {
            let start = rest.partition_point(|group| group.category < last.category);
            let (before, same) = rest.split_at_checked(start).unwrap_or_default();
            picked.extend(place.checked_rem(same.len()).and_then(|at| same.get(at)).copied());
            (place, rest) = (place.checked_div(same.len()).unwrap_or(0), before);
        }
        picked.reverse();
        let _ = arena.spend(picked.len() * 8 + id_steps(&picked));
        picked.into_bump_slice()
    }

    fn categories(&self) -> impl Iterator<Item = &'a [Attributes<'a>]> {
        self.groups.chunk_by(|a, b| a.category == b.category)
    }
}

/// The steps that it takes to sort or find the groups by their categories' ids.
fn id_steps(groups: &[Attributes<'_>]) -> usize {
    let other = |group: &Attributes<'_>| {
        if let Category::Other(id) = group.category { id.len() } else { 0 }
    };
    groups.iter().map(other).sum::<usize>() / 4
}

/// The one value of the attribute with one of these ids.
fn only<'a>(
    group: &Attributes<'a>,
    ids: &[&str],
) -> Result<Option<&'a Attribute<'a>>, RequestError> {
    let mut values = group.attributes.iter().filter(|attribute| ids.contains(&attribute.id));
    match (values.next(), values.next()) {
        (_, Some(second)) => Err(Invalid.about(second.id, "it may have only one value here")),
        (first, None) => Ok(first),
    }
}

fn expand_scope<'a>(
    group: &Attributes<'a>,
    scope: &Attribute<'a>,
    hierarchy: Hierarchy<'_, 'a>,
    expanded: &mut Vec<'a, Attributes<'a>>,
    arena: &'a Arena,
) -> Result<(), RequestError> {
    // How many of the resources found, from the top, have their children added.
    let parents = match scope.value.text {
        "Immediate" => {
            expanded.push(*group);
            return Ok(());
        }
        "Children" => 1,
        "Descendants" => usize::MAX,
        other => {
            let cause = format_args!("{} is not Immediate, Children or Descendants", Quoted(other));
            return Err(Invalid.about(scope.id, cause));
        }
    };
    let top = only(group, &[RESOURCE_ID])?
        .ok_or_else(|| Invalid.about(scope.id, "it needs a resource-id"))?;
    let mut ids = vec![top.value.text];
    let mut seen: HashSet<&str> = ids.iter().copied().collect();
    for place in 0.. {
        let Some(&id) = ids.get(place) else { break };
        if place < parents {
            ids.extend(
                hierarchy(id).iter().map(|child| &**child).filter(|child| seen.insert(child)),
            );
        }
        if ids.len() > MAX_DECISIONS {
            return Err(too_many());
        }
        let resource = Attribute { value: AttributeValue::new(top.value.data_type, id), ..*top };
        expanded.push(rewrite(group, &[scope.id, RESOURCE_ID], resource, arena)?);
    }
    Ok(())
}

fn expand_selector<'a>(
    group: &Attributes<'a>,
    selector: &Attribute<'a>,
    expanded: &mut Vec<'a, Attributes<'a>>,
    arena: &'a Arena,
) -> Result<(), RequestError> {
    let scope = selector.value.scope.filter(|scope| scope.category() == group.category);
    let (Some(scope), Some(content)) = (scope, group.content) else {
        return Err(Invalid
            .about(selector.id, "it must be an xpathExpression on its own category's Content"));
    };
    let nodes = xpath::split(content, Path { text: selector.value.text, scope }, arena).map_err(
        |error| {
            let kind = if error.code() == StatusCode::SyntaxError { Invalid } else { Failed };
            kind.about(selector.id, error)
        },
    )?;
    if nodes.is_empty() {
        return Err(Failed.about(selector.id, "it selects no node"));
    }
    for node in nodes {
        let value = AttributeValue::xpath(arena.copy(&node), scope);
        let one = Attribute { id: CONTENT_SELECTOR, value, ..*selector };
        expanded.push(rewrite(group, &[selector.id, CONTENT_SELECTOR], one, arena)?);
    }
    Ok(())
}

/// A copy of `group` with `new` in place of the attributes that have one of the `old` ids.
fn rewrite<'a>(
    group: &Attributes<'a>,
    old: &[&str],
    new: Attribute<'a>,
    arena: &'a Arena,
) -> Result<Attributes<'a>, RequestError> {
    spend(arena, group.attributes.len())?;
    let mut attributes = arena.vec(group.attributes.len());
    attributes.extend(group.attributes.iter().filter(|a| !old.contains(&a.id)).copied());
    attributes.push(new);
    Ok(Attributes { attributes: attributes.into_bump_slice(), ..*group })
}

fn spend(arena: &Arena, copies: usize) -> Result<(), RequestError> {
    let refuse = || TooLarge.because("the request expands to more attributes than the limit");
    arena.spend(copies * COPY_STEPS).then_some(()).ok_or_else(refuse)
}

fn too_many() -> RequestError {
    TooLarge.because(format_args!(
        "the request asks for more than the limit of {MAX_DECISIONS} decisions"
    ))
}
