//! A request that is put to both sides.

use pdp_context::{Format, Route};
use pdp_xacml::{Arena, Attributes, Category, Combinations, References, Request};

use super::attribute_set::{AttributeSet, Term};

/// The attributes that ask for more decisions than the request alone tells.
const MULTIPLYING_IDS: [&str; 2] = [":resource:scope", ":content-selector"];

/// A request with its route.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Question {
    /// Where it goes.
    pub route: Route,
    /// JSON or XML.
    pub body: String,
}

/// The requests of one run.
pub(super) struct Questions {
    pub(super) list: Vec<Question>,
    /// What the user should know of how they were found.
    pub(super) notes: Vec<String>,
    /// Whether the cap left some out.
    pub(super) is_truncated: bool,
}

impl Question {
    pub(super) fn json(route: Route, body: &serde_json::Value) -> Self {
        Self { route, body: body.to_string() }
    }

    /// Picks a route if none is given. A request with an Altinn resource attribute goes to
    /// `authorize`, or to `decision` if it is XML. Any other goes to the standard route.
    pub fn routed(route: Option<Route>, body: String) -> Self {
        let mut question = Self { route: route.unwrap_or(Route::Authorize), body };
        let is_altinns = |term: &Term| {
            term.category() == Category::Resource && term.id.starts_with("urn:altinn:")
        };
        if route.is_none() {
            if !question.individuals().iter().flat_map(AttributeSet::terms).any(is_altinns) {
                question.route = Route::Standard;
            } else if question.format() == Format::Xml {
                question.route = Route::Decision;
            }
        }
        question
    }

    pub(super) fn format(&self) -> Format {
        Format::sniff(self.body.as_bytes())
    }

    fn parse<'a>(&'a self, arena: &'a Arena) -> Option<Request<'a>> {
        match self.format() {
            Format::Json => Request::from_json(self.body.as_bytes(), arena).ok(),
            Format::Xml => Request::from_xml(self.body.as_bytes(), arena).ok(),
        }
    }

    /// How many results its answer must have, if that is the same for any data and any route.
    pub fn result_count(&self) -> Option<usize> {
        let arena = Arena::default();
        let request = self.parse(&arena)?;
        let mut attributes = request.groups.iter().flat_map(|group| group.attributes);
        if request.combined_decision
            || attributes.any(|it| MULTIPLYING_IDS.iter().any(|end| it.id.ends_with(end)))
        {
            return None;
        }
        let sets = group_sets(&request, &arena);
        let is_single =
            |groups| Combinations::new(groups, &|_| &[], &arena).is_ok_and(|all| all.count() == 1);
        sets.iter().copied().all(is_single).then_some(sets.len())
    }

    /// The decisions that it asks for, in order, as far as the request alone tells.
    pub(super) fn individuals(&self) -> Vec<AttributeSet> {
        let arena = Arena::default();
        let Some(request) = self.parse(&arena) else { return Vec::new() };
        let mut individuals = Vec::new();
        for groups in group_sets(&request, &arena) {
            let repeats = self.route == Route::Standard;
            match repeats.then(|| Combinations::new(groups, &|_| &[], &arena)) {
                Some(Ok(all)) => {
                    individuals.extend(
                        (0..all.count()).map(|place| attribute_set(all.nth(place, &arena))),
                    );
                }
                _ => individuals.push(attribute_set(groups)),
            }
        }
        individuals
    }
}

/// The attribute groups of each reference, or all of them as one set if there is no reference.
fn group_sets<'a>(request: &Request<'a>, arena: &'a Arena) -> Vec<&'a [Attributes<'a>]> {
    match References::new(request, arena) {
        Ok(index) if !request.references.is_empty() => (request.references.iter())
            .map(|ids| index.resolve(ids, arena).unwrap_or_default())
            .collect(),
        _ => vec![request.groups],
    }
}

fn attribute_set(groups: &[Attributes<'_>]) -> AttributeSet {
    let attributes = groups.iter().flat_map(|group| group.attributes);
    attributes.map(|it| Term::new(it.category, it.id, it.value, it.issuer)).collect()
}

/// The route with this name or URL path.
pub fn route(name: &str) -> Result<Route, String> {
    let path = name.split('?').next().unwrap_or_default().trim_end_matches('/');
    match path.rsplit('/').next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "authorize" => Ok(Route::Authorize),
        "decision" => Ok(Route::Decision),
        "pdp" => Ok(Route::Standard),
        _ => Err(format!("{name:?} is not the route authorize, decision or pdp")),
    }
}
