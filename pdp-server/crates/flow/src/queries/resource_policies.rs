//! Apps' policies as a listing of which role may do what to which resource.

use indexmap::{IndexMap, IndexSet};
use pdp_xacml::policy::{DirectiveKind, Effect};
use pdp_xacml::{Category, Policy, Quoted};
use serde::{Deserialize, Serialize};

use super::caseless::{self, BadBody, Caseless};
use super::rules::{self, Named};
use crate::Policies;
use crate::attribute_ids as id;

const LEVEL_CATEGORY: &str = "urn:altinn:minimum-authenticationlevel";
/// A short request can ask for a long answer, and anyone may send one.
const MAX_ANSWER_BYTES: usize = 16 << 20;
/// Bounds resources × actions × roles, summed over the rules of one policy.
const MAX_GRANTS: usize = 100_000;

/// Why there is no listing at all. A fault with one app is reported in its own item.
#[derive(Debug, thiserror::Error)]
pub enum NoListing {
    /// The body is not a list of apps.
    #[error(transparent)]
    Body(#[from] BadBody),
    /// Too much was asked for at once.
    #[error("the answer would be longer than {MAX_ANSWER_BYTES} bytes: ask for fewer apps")]
    TooLong,
}

#[derive(Debug, thiserror::Error)]
enum Fault<'a> {
    #[error("the item has no {0}")]
    Unnamed(&'static str),
    #[error("there is no policy for org {} and app {}", Quoted(.0), Quoted(.1))]
    Missing(&'a str, &'a str),
    #[error("the app's policy does not load")]
    Refused,
    #[error("the app's policy has more than {MAX_GRANTS} grants")]
    TooLarge,
}

#[derive(Serialize, Deserialize)]
struct Attribute {
    id: Option<String>,
    value: Option<String>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Item<'a> {
    app_id: &'a [Caseless<Attribute>],
    resource_policies: Option<Vec<ResourcePolicy<'a>>>,
    minimum_authentication_level: i32,
    #[serde(skip_serializing_if = "Option::is_none")]
    error_response: Option<String>,
}

#[derive(Serialize)]
struct ResourcePolicy<'a> {
    /// Null, since a compiled policy does not keep its `Description`.
    description: (),
    title: String,
    actions: Vec<Action<'a>>,
    resource: Vec<Named<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Action<'a> {
    r#match: Named<'a>,
    title: &'a str,
    description: (),
    role_grants: Vec<RoleGrant<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct RoleGrant<'a> {
    role_type_code: &'a str,
    is_delegable: bool,
}

type RolesByAction<'a> = IndexMap<Named<'a>, IndexSet<&'a str>>;

/// The JSON answer to a `body` that lists apps, each as a list of attributes.
pub fn list_resource_policies(policies: &Policies, body: &[u8]) -> Result<Vec<u8>, NoListing> {
    let apps: Vec<Vec<Caseless<Attribute>>> = caseless::read(body)?;
    let mut answer = vec![b'['];
    for (position, app_id) in apps.iter().enumerate() {
        let (resource_policies, minimum_authentication_level, error_response) =
            match describe(policies, app_id) {
                Ok((listing, level)) => (Some(listing), level, None),
                Err(fault) => (None, 0, Some(fault.to_string())),
            };
        let item = Item { app_id, resource_policies, minimum_authentication_level, error_response };
        answer.extend((position > 0).then_some(b','));
        if serde_json::to_writer(&mut answer, &item).is_err() || answer.len() >= MAX_ANSWER_BYTES {
            return Err(NoListing::TooLong);
        }
    }
    answer.push(b']');
    Ok(answer)
}

fn describe<'a>(
    policies: &'a Policies,
    app_id: &'a [Caseless<Attribute>],
) -> Result<(Vec<ResourcePolicy<'a>>, i32), Fault<'a>> {
    let named = |wanted| {
        let first = app_id.iter().find(|attribute| attribute.0.id.as_deref() == Some(wanted));
        let value = first.and_then(|attribute| attribute.0.value.as_deref());
        value.filter(|value| !value.trim().is_empty()).ok_or(Fault::Unnamed(wanted))
    };
    let (org, app) = (named(id::ORG)?, named(id::APP)?);
    let file = policies.app(org, app).ok_or(Fault::Missing(org, app))?;
    let stored = file.as_ref().map_err(|_| Fault::Refused)?;
    let parts = rules::policies(stored.policy(), policies.library());
    let listing = grants(&parts)?.into_iter().map(ResourcePolicy::new).collect();
    Ok((listing, parts.into_iter().flat_map(levels).max().unwrap_or(0)))
}

fn grants<'a>(
    parts: &[&'a Policy],
) -> Result<IndexMap<Vec<Named<'a>>, RolesByAction<'a>>, Fault<'a>> {
    let mut by_resource = IndexMap::<_, RolesByAction<'a>>::new();
    let mut room = MAX_GRANTS;
    for rule in parts.iter().copied().flat_map(rules::permit_rules) {
        let roles: Vec<_> = rules::roles(rule).collect();
        if roles.is_empty() {
            continue;
        }
        let actions: Vec<_> = Named::among(rule.target.matches(), Category::Action).collect();
        let resources = (rule.target.any_of.iter().flat_map(|any_of| &any_of.all_of))
            .map(|all_of| Named::among(&all_of.matches, Category::Resource).collect::<Vec<_>>());
        for resource in resources.filter(|resource| !resource.is_empty()) {
            let by_action = by_resource.entry(resource).or_default();
            for action in &actions {
                room = room.checked_sub(roles.len()).ok_or(Fault::TooLarge)?;
                by_action.entry(*action).or_default().extend(&roles);
            }
        }
    }
    Ok(by_resource)
}

/// The constant authentication levels that a Permit from `policy` demands.
fn levels(policy: &Policy) -> impl Iterator<Item = i32> {
    (policy.directives().iter())
        .filter(|it| it.kind == DirectiveKind::Obligation && it.effect == Effect::Permit)
        .flat_map(|obligation| &obligation.assignments)
        .filter(|assignment| assignment.category.as_deref() == Some(LEVEL_CATEGORY))
        .filter_map(|assignment| assignment.constant()?.value.text.trim().parse().ok())
}

impl<'a> ResourcePolicy<'a> {
    fn new((resource, by_action): (Vec<Named<'a>>, RolesByAction<'a>)) -> Self {
        let grant = |role_type_code| RoleGrant { role_type_code, is_delegable: true };
        let actions = by_action.into_iter().map(|(action, roles)| Action {
            r#match: action,
            title: action.value,
            description: (),
            role_grants: roles.into_iter().map(grant).collect(),
        });
        let values: Vec<_> = resource.iter().map(|named| named.value).collect();
        Self { description: (), title: values.join("/"), actions: actions.collect(), resource }
    }
}
