//! The model for this PDP: a policy as Altinn writes them, a data directory, and requests.

use std::path::Path;
use std::{fs, io};

use pdp_context::directory::Directory;
use pdp_context::pip::Pip;
use pdp_context::{Holder, Snapshot};
use pdp_xacml::Category::{AccessSubject, Resource};
use pdp_xacml::{Arena, Attribute, AttributeValue, Decision, Individual, Library, Policy, Request};
use serde_json::{Value, json};

use crate::error::Error;
use crate::model::{APP, Model, ORG, Question, RULES, Rule, User};

const STRING: &str = "http://www.w3.org/2001/XMLSchema#string";
const EQUAL: &str = "urn:oasis:names:tc:xacml:1.0:function:string-equal";
const EQUAL_IN_ANY_CASE: &str = "urn:oasis:names:tc:xacml:3.0:function:string-equal-ignore-case";
const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
const ACTION: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:action";
const ACTION_ID: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";
const ROLE_ID: &str = "urn:altinn:rolecode";
const USER_ID: &str = "urn:altinn:userid";
const PARTY_ID: &str = "urn:altinn:partyid";
const ORG_ID: &str = "urn:altinn:org";
const APP_ID: &str = "urn:altinn:app";
const TASK_ID: &str = "urn:altinn:task";

fn policy() -> String {
    let rules: String = RULES.iter().map(rule).collect();
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="{APP}"
  Version="1.0"
  RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
<Target/>{rules}</Policy>"#
    )
}

fn rule(rule: &Rule) -> String {
    let roles = rule.roles.iter().map(|role| test(EQUAL_IN_ANY_CASE, SUBJECT, ROLE_ID, role));
    let resource = [(ORG_ID, Some(ORG)), (APP_ID, Some(APP)), (TASK_ID, rule.task)]
        .into_iter()
        .filter_map(|(id, value)| Some(test(EQUAL, RESOURCE, id, value?)));
    let actions = rule.actions.iter().map(|action| test(EQUAL, ACTION, ACTION_ID, action));
    let target = [any_of(roles), any_of([resource.collect()]), any_of(actions)].concat();
    format!(r#"<Rule RuleId="{}" Effect="Permit"><Target>{target}</Target></Rule>"#, rule.name)
}

fn any_of(alternatives: impl IntoIterator<Item = String>) -> String {
    let all: String = alternatives.into_iter().map(|it| format!("<AllOf>{it}</AllOf>")).collect();
    format!("<AnyOf>{all}</AnyOf>")
}

fn test(function: &str, category: &str, id: &str, value: &str) -> String {
    format!(
        r#"<Match MatchId="{function}">
  <AttributeValue DataType="{STRING}">{value}</AttributeValue>
  <AttributeDesignator AttributeId="{id}" Category="{category}" DataType="{STRING}"
    MustBePresent="false"/>
</Match>"#
    )
}

/// Writes what `pdp-server serve --data` needs.
pub(crate) fn write_directory(model: &Model, root: &Path) -> io::Result<()> {
    let (app, pip) = (root.join("policies/apps").join(ORG).join(APP), root.join("pip"));
    fs::create_dir_all(&app)?;
    fs::create_dir_all(&pip)?;
    fs::write(app.join("policy.xml"), policy())?;
    let table = |name: &str, row: fn(&User) -> Value| {
        let rows: String = model.users.iter().map(|user| format!("{}\n", row(user))).collect();
        fs::write(pip.join(name), rows)
    };
    table("users.jsonl", |user| json!({"userId": user.id}))?;
    table("parties.jsonl", |user| {
        let uuid = format!("de300000-0000-4000-8000-{:012}", user.party);
        json!({"partyId": user.party, "partyUuid": uuid, "type": "organization", "name": "Firma"})
    })?;
    table(
        "roles.jsonl",
        |user| json!({"holder": {"userId": user.id}, "partyId": user.party, "roles": user.roles}),
    )
}

/// The request as a client sends it, without the user's roles.
pub(crate) fn request(question: &Question) -> String {
    let attribute = |id: &str, value: &str| json!({"AttributeId": id, "Value": value});
    let subject = [attribute(USER_ID, &question.user.id.to_string())];
    let resource = [
        attribute(ORG_ID, ORG),
        attribute(APP_ID, APP),
        attribute(PARTY_ID, &question.user.party.to_string()),
        attribute(TASK_ID, question.task),
    ];
    json!({"Request": {
        "AccessSubject": [{"Attribute": subject}],
        "Action": [{"Attribute": [attribute(ACTION_ID, question.action)]}],
        "Resource": [{"Attribute": resource}],
    }})
    .to_string()
}

/// Whether an answer of `/authorize` permits, if it is one decision.
pub(crate) fn permits(answer: &str) -> Option<bool> {
    match pdp_benches::decisions(answer.as_bytes())?.as_slice() {
        [decision] if decision == "Permit" => Some(true),
        [decision] if decision == "NotApplicable" => Some(false),
        _ => None,
    }
}

/// The compiled policy, the server's tables, and the memory of a decision.
pub(crate) struct Evaluator {
    policy: Policy,
    library: Library,
    snapshot: Snapshot,
    arena: Arena,
}

impl Evaluator {
    pub(crate) fn new(model: &Model) -> Result<Self, Error> {
        let policy = Policy::load(policy().as_bytes()).map_err(Error::cannot("load the policy"))?;
        let folder = tempfile::tempdir().map_err(Error::cannot("make a temporary folder"))?;
        write_directory(model, folder.path()).map_err(Error::cannot("write the data directory"))?;
        let directory = Directory::open(folder.path()).map_err(Error::cannot("load the tables"))?;
        let snapshot = directory.snapshot();
        Ok(Self { policy, library: Library::default(), snapshot, arena: Arena::default() })
    }

    /// Merges the attributes, looks the user's roles up, adds them, and evaluates.
    pub(crate) fn permits(&mut self, request: &Request<'_>) -> Option<bool> {
        self.arena.reset();
        let mut individual = Individual::merge(request.groups, &self.arena).ok()?;
        let user = individual.values(AccessSubject, USER_ID).next()?.parse().ok()?;
        let party = individual.values(Resource, PARTY_ID).next()?.parse().ok()?;
        for role in &self.snapshot.tables.grants(Holder::User(user), party).ok()??.roles {
            individual.push(Attribute::new(AccessSubject, ROLE_ID, AttributeValue::string(role)));
        }
        match self.policy.evaluate(&individual, &self.library).decision {
            Decision::Permit => Some(true),
            Decision::NotApplicable => Some(false),
            Decision::Deny | Decision::Indeterminate => None,
        }
    }

    /// Parses the model's requests into `arena`, and checks the decision on each.
    pub(crate) fn checked_requests<'a>(
        &mut self,
        model: &Model,
        arena: &'a Arena,
    ) -> Result<Vec<Request<'a>>, Error> {
        let parse = |question: &Question| {
            let body = arena.copy(&request(question));
            let request = Request::from_json(body.as_bytes(), arena)
                .map_err(Error::cannot("parse a request"))?;
            question.check("pdp-xacml", self.permits(&request))?;
            Ok(request)
        };
        model.questions.iter().map(parse).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{Arena, Evaluator, Model};

    #[test]
    fn the_policy_decides_as_the_model_does() {
        let (model, arena) = (Model::new(1), Arena::default());
        let requests = Evaluator::new(&model).unwrap().checked_requests(&model, &arena).unwrap();
        assert_eq!(requests.len(), model.questions.len());
    }
}
