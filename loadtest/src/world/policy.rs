//! Services and delegations as XACML, laid out as Altinn's tools write it.
//!
//! Every value is made by this module's siblings from letters, digits and `-_:[]`: none needs escaping.

use std::io::{self, Write};

use super::delegation::Delegation;
use super::party::{Actor, Party, system_uuid, user_id};
use super::service::{RuleSubject, Service, Stage};

const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
const ACTION: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:action";
const EXACT: &str = "urn:oasis:names:tc:xacml:1.0:function:string-equal";
const ANY_CASE: &str = "urn:oasis:names:tc:xacml:3.0:function:string-equal-ignore-case";

#[derive(Clone)]
struct Match {
    function: &'static str,
    category: &'static str,
    id: &'static str,
    value: String,
}

type AllOf = Vec<Match>;
/// An `AnyOf` each for the subject, the resource and the action.
type Target = [Vec<AllOf>; 3];

/// An obligation to log in at a level.
pub(super) struct Level {
    pub(super) obligation: &'static str,
    assignment: &'static str,
    pub(super) category: &'static str,
    pub(super) value: u64,
}

/// The obligations of every Permit for `service`.
pub(super) fn levels(service: &Service) -> impl Iterator<Item = Level> {
    let general = service.level.map(|value| Level {
        obligation: "urn:altinn:obligation:authenticationLevel1",
        assignment: "urn:altinn:obligation1-assignment1",
        category: "urn:altinn:minimum-authenticationlevel",
        value,
    });
    general.into_iter().chain(service.owner_level.map(|value| Level {
        obligation: "urn:altinn:obligation:authenticationLevel2",
        assignment: "urn:altinn:obligation2-assignment2",
        category: "urn:altinn:minimum-authenticationlevel-org",
        value,
    }))
}

fn exact(category: &'static str, id: &'static str, value: impl ToString) -> Match {
    Match { function: EXACT, category, id, value: value.to_string() }
}

fn any_case(category: &'static str, id: &'static str, value: impl ToString) -> Match {
    Match { function: ANY_CASE, ..exact(category, id, value) }
}

fn action(function: &'static str, name: &str) -> AllOf {
    vec![Match { function, ..exact(ACTION, "urn:oasis:names:tc:xacml:1.0:action:action-id", name) }]
}

fn resource(service: &Service, has_placeholders: bool) -> AllOf {
    if !service.is_app {
        return vec![exact(RESOURCE, "urn:altinn:resource", &service.name)];
    }
    let (org, app) =
        if has_placeholders { ("[ORG]", "[APP]") } else { (service.owner, &*service.name) };
    vec![exact(RESOURCE, "urn:altinn:org", org), exact(RESOURCE, "urn:altinn:app", app)]
}

pub(super) fn write_service(out: &mut impl Write, service: &Service) -> io::Result<()> {
    // Vary the style from one service to the next, as real policy authors do.
    let has_placeholders = service.index % 5 < 2;
    let has_small_letters = service.index % 4 == 1;
    let action_function = if service.index.is_multiple_of(2) { EXACT } else { ANY_CASE };
    if service.index % 2 == 1 {
        out.write_all("\u{feff}".as_bytes())?;
    }
    let subject = |who: &RuleSubject| {
        vec![match *who {
            RuleSubject::Role(role) if has_small_letters => {
                any_case(SUBJECT, "urn:altinn:rolecode", role.to_lowercase())
            }
            RuleSubject::Role(role) => any_case(SUBJECT, "urn:altinn:rolecode", role),
            RuleSubject::Package(package) => any_case(SUBJECT, "urn:altinn:accesspackage", package),
            RuleSubject::Owner => exact(
                SUBJECT,
                "urn:altinn:org",
                if has_placeholders { "[org]" } else { service.owner },
            ),
            RuleSubject::Organization(it) => exact(
                SUBJECT,
                "urn:altinn:organization:identifier-no",
                Party::Organization(it).number(),
            ),
            RuleSubject::Listed => any_case(SUBJECT, "urn:altinn:access-list", service.list_id()),
        }]
    };
    let whole = resource(service, has_placeholders);
    let at = |stage: &Stage| {
        let id = if *stage == Stage::Ended { "urn:altinn:end-event" } else { "urn:altinn:task" };
        [whole.clone(), vec![exact(RESOURCE, id, stage.name())]].concat()
    };
    let targets = service.rules.iter().map(|rule| {
        [
            rule.who.iter().map(subject).collect(),
            if rule.stages.is_empty() {
                vec![whole.clone()]
            } else {
                rule.stages.iter().map(at).collect()
            },
            rule.actions.iter().map(|name| action(action_function, name)).collect(),
        ]
    });
    write_policy(out, "rule", targets, &Vec::from_iter(levels(service)))
}

pub(super) fn write_delegation(
    out: &mut impl Write,
    seed: u64,
    delegation: &Delegation,
    service: &Service,
) -> io::Result<()> {
    let subject = match (delegation.holder, delegation.instance) {
        (Actor::User(it), Some(_)) => {
            any_case(SUBJECT, "urn:altinn:person:uuid", Party::Person(it).uuid(seed))
        }
        (Actor::User(it), None) => exact(SUBJECT, "urn:altinn:userid", user_id(it)),
        (Actor::Organization(it), _) => {
            exact(SUBJECT, "urn:altinn:partyid", Party::Organization(it).id())
        }
        (Actor::System(it), _) => {
            exact(SUBJECT, "urn:altinn:systemuser:uuid", system_uuid(seed, it))
        }
    };
    let mut resource = resource(service, false);
    resource.extend(
        delegation
            .instance
            .map(|it| any_case(RESOURCE, "urn:altinn:resource:instance-id", it.uuid)),
    );
    let target = |name: &&str| {
        [vec![vec![subject.clone()]], vec![resource.clone()], vec![action(EXACT, name)]]
    };
    // Altinn names a policy-combining algorithm in its delegations.
    write_policy(out, "policy", delegation.actions.iter().map(target), &[])
}

fn write_policy(
    out: &mut impl Write,
    combining: &str,
    rules: impl Iterator<Item = Target>,
    levels: &[Level],
) -> io::Result<()> {
    writeln!(
        out,
        r#"<?xml version="1.0" encoding="utf-8"?>
<xacml:Policy xmlns:xacml="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="urn:altinn:policyid:1" Version="1.0" RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:{combining}-combining-algorithm:deny-overrides">
  <xacml:Target />"#
    )?;
    for (target, number) in rules.zip(1..) {
        write_rule(out, number, &target)?;
    }
    if !levels.is_empty() {
        writeln!(out, "  <xacml:ObligationExpressions>")?;
        for Level { obligation, assignment, category, value } in levels {
            writeln!(
                out,
                r#"    <xacml:ObligationExpression ObligationId="{obligation}" FulfillOn="Permit">
      <xacml:AttributeAssignmentExpression AttributeId="{assignment}" Category="{category}">
        <xacml:AttributeValue DataType="http://www.w3.org/2001/XMLSchema#integer">{value}</xacml:AttributeValue>
      </xacml:AttributeAssignmentExpression>
    </xacml:ObligationExpression>"#
            )?;
        }
        writeln!(out, "  </xacml:ObligationExpressions>")?;
    }
    writeln!(out, "</xacml:Policy>")
}

fn write_rule(out: &mut impl Write, number: u32, target: &Target) -> io::Result<()> {
    writeln!(
        out,
        r#"  <xacml:Rule RuleId="urn:altinn:ruleid:{number}" Effect="Permit">
    <xacml:Description>Gives the subjects below these actions on the resource.</xacml:Description>
    <xacml:Target>"#
    )?;
    for any_of in target {
        writeln!(out, "      <xacml:AnyOf>")?;
        for all_of in any_of {
            writeln!(out, "        <xacml:AllOf>")?;
            for Match { function, category, id, value } in all_of {
                writeln!(
                    out,
                    r#"          <xacml:Match MatchId="{function}">
            <xacml:AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">{value}</xacml:AttributeValue>
            <xacml:AttributeDesignator AttributeId="{id}" Category="{category}" DataType="http://www.w3.org/2001/XMLSchema#string" MustBePresent="false" />
          </xacml:Match>"#
                )?;
            }
            writeln!(out, "        </xacml:AllOf>")?;
        }
        writeln!(out, "      </xacml:AnyOf>")?;
    }
    writeln!(out, "    </xacml:Target>\n  </xacml:Rule>")
}
