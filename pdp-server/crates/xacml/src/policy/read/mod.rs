//! Reads a policy file into its checked and indexed form.

mod directive;
mod expression;
mod leaf;
mod lenient;
mod pattern;
mod target;
mod variables;

use std::sync::Arc;

use hashbrown::HashSet;

use super::version::Pattern;
use super::{
    Algorithm, Child, Designator, Deviation, DeviationKind, Effect, Index, Policy, PolicyKind,
    Reference, Rule, Serializer, Version, VersionConstraints,
};
use crate::text::{Positions, trim};
use crate::xml::{self, Element, Result, Tree};
use crate::{Position, Quoted};
use directive::Directives;
use variables::Variables;

pub(super) fn document(
    text: &str,
    serializer: Option<Serializer>,
    is_lenient: bool,
) -> Result<Policy> {
    if let Some(tree) = Tree::parse(text)
        && let Some(Ok(policy)) =
            Element::root_of(&tree).map(|root| from_root(root, text, serializer, is_lenient))
    {
        return Ok(policy);
    }
    let document = xml::parse(text)?;
    from_root(Element::new(document.root_element())?, text, serializer, is_lenient)
}

fn from_root<'a>(
    root: Element<'a>,
    text: &'a str,
    serializer: Option<Serializer>,
    is_lenient: bool,
) -> Result<Policy> {
    let mut reader = Reader {
        positions: Positions::new(text),
        serializer,
        is_lenient,
        deviations: Vec::new(),
        designators: Vec::new(),
        interned: HashSet::new(),
        references: Vec::new(),
        variables: Variables::default(),
        shared: leaf::Shared::default(),
    };
    let mut policy = match root.name() {
        "Policy" => reader.policy(root, PolicyKind::Policy)?,
        "PolicySet" => reader.policy(root, PolicyKind::PolicySet)?,
        _ => return Err(root.unexpected()),
    };
    policy.designators = reader.designators.into();
    policy.references = reader.references.into();
    policy.deviations = reader.deviations.into();
    Ok(policy)
}

struct Reader<'a> {
    positions: Positions<'a>,
    serializer: Option<Serializer>,
    is_lenient: bool,
    deviations: Vec<Deviation>,
    /// The distinct designators so far, in order and as a set.
    designators: Vec<Arc<Designator>>,
    interned: HashSet<Arc<Designator>>,
    references: Vec<Reference>,
    /// The variables of the `Policy` being read.
    variables: Variables<'a>,
    shared: leaf::Shared,
}

impl<'a> Reader<'a> {
    fn position(&self, element: Element<'_>) -> Position {
        self.positions.at(element.offset())
    }

    fn policy(&mut self, element: Element<'a>, kind: PolicyKind) -> Result<Policy> {
        use PolicyKind::{Policy as Rules, PolicySet as Set};
        let (id, algorithm) = match kind {
            Rules => ("PolicyId", "RuleCombiningAlgId"),
            Set => ("PolicySetId", "PolicyCombiningAlgId"),
        };
        let id = element.required(id)?.into();
        let algorithm = element.required(algorithm)?;
        let algorithm = Algorithm::find(algorithm, kind).ok_or_else(|| {
            element.error(format_args!("a {kind} has no combining algorithm {}", Quoted(algorithm)))
        })?;
        let version = match element.required("Version") {
            Ok("") | Err(_) if self.is_lenient => {
                self.note(element, DeviationKind::MissingVersion);
                "1.0"
            }
            written => written?,
        };
        let version = Version::parse(version).ok_or_else(|| {
            element.error(format_args!("Version {} is not numbers and dots", Quoted(version)))
        })?;

        self.variables = Variables::declared_in(element)?;
        let mut target = None;
        let mut children = Vec::new();
        let mut directives = Directives::default();
        for child in element.children() {
            let child = child?;
            match (child.name(), kind) {
                ("Target", _) => child.once(&mut target, self.target(child)?)?,
                ("Rule", Rules) => children.push(Child::Rule(self.rule(child)?)),
                ("VariableDefinition", Rules) => drop(self.variable(child, 0)?),
                ("Policy", Set) => children.push(Child::Policy(self.policy(child, Rules)?.into())),
                ("PolicySet", Set) => children.push(Child::Policy(self.policy(child, Set)?.into())),
                ("PolicyIdReference", Set) => children.push(self.reference(child, Rules)?),
                ("PolicySetIdReference", Set) => children.push(self.reference(child, Set)?),
                ("PolicyDefaults", Rules) | ("PolicySetDefaults", Set) => {}
                // No standard algorithm takes parameters.
                ("CombinerParameters", _)
                | ("RuleCombinerParameters", Rules)
                | ("PolicyCombinerParameters" | "PolicySetCombinerParameters", Set) => {}
                ("PolicyIssuer", _) => {
                    return Err(child.error(
                        "<PolicyIssuer> needs the administration profile, which is not supported",
                    ));
                }
                _ => self.directives(child, &mut directives)?,
            }
        }
        Ok(Policy {
            kind,
            id,
            version,
            position: self.position(element),
            algorithm,
            target: target.ok_or_else(|| element.error(format_args!("<{kind}> lacks <Target>")))?,
            index: Index::build(&mut children),
            children: children.into(),
            variables: std::mem::take(&mut self.variables).finish(),
            directives: super::pool::directives(directives.finish()),
            designators: Box::default(),
            references: Box::default(),
            deviations: Box::default(),
        })
    }

    fn rule(&mut self, element: Element<'a>) -> Result<Rule> {
        let (mut target, mut condition) = (None, None);
        let mut directives = Directives::default();
        for child in element.children() {
            let child = child?;
            match child.name() {
                "Target" => child.once(&mut target, self.target(child)?)?,
                "Condition" => child.once(&mut condition, self.condition(child)?.into())?,
                _ => self.directives(child, &mut directives)?,
            }
        }
        Ok(Rule {
            id: element.required("RuleId")?.into(),
            effect: effect(element, "Effect")?,
            target: target.unwrap_or_default(),
            condition,
            directives: directives.finish(),
            position: self.position(element),
        })
    }

    fn reference(&mut self, element: Element<'_>, kind: PolicyKind) -> Result<Child> {
        element.only_attributes(&["Version", "EarliestVersion", "LatestVersion"])?;
        let pattern = |name| {
            let parse = |text| {
                Pattern::parse(trim(text)).ok_or_else(|| {
                    element.error(format_args!("{name} {} is no version pattern", Quoted(text)))
                })
            };
            element.optional(name).map(parse).transpose()
        };
        let reference = Reference {
            kind,
            id: trim(&element.text()?).into(),
            versions: VersionConstraints {
                exact: pattern("Version")?,
                earliest: pattern("EarliestVersion")?,
                latest: pattern("LatestVersion")?,
            },
            position: self.position(element),
        };
        self.references.push(reference.clone());
        Ok(Child::Reference(reference.into()))
    }
}

fn effect(element: Element<'_>, attribute: &str) -> Result<Effect> {
    match element.required(attribute)? {
        "Permit" => Ok(Effect::Permit),
        "Deny" => Ok(Effect::Deny),
        other => Err(element
            .error(format_args!("{attribute} must be Permit or Deny, not {}", Quoted(other)))),
    }
}
