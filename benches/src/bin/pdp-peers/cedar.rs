//! The model for Cedar. Each rule is one policy that is all scope, with no condition: roles and
//! tasks are parents in the entity hierarchy.

use std::collections::BTreeMap;

use cedar_policy::{Authorizer, Context, Decision, Entities, EntityUid, PolicySet, Request};
use serde_json::{Value, json};

use crate::error::Error;
use crate::model::{ACTIONS, APP, Model, ORG, Question, ROLES, RULES, Rule, TASKS};

pub(crate) struct Cedar {
    authorizer: Authorizer,
    policies: PolicySet,
    entities: Entities,
}

impl Cedar {
    pub(crate) fn new(model: &Model) -> Result<Self, Error> {
        let policies: String = RULES.iter().map(policy).collect();
        Ok(Self {
            authorizer: Authorizer::new(),
            policies: policies.parse().map_err(Error::cannot("parse Cedar's policies"))?,
            entities: Entities::from_json_value(entities(model), None)
                .map_err(Error::cannot("build Cedar's entities"))?,
        })
    }

    /// Cedar skips a policy that fails, so a refusal with an error is no decision.
    pub(crate) fn permits(&self, request: &Request) -> Option<bool> {
        let response = self.authorizer.is_authorized(request, &self.policies, &self.entities);
        let is_sound = response.diagnostics().errors().next().is_none();
        is_sound.then(|| response.decision() == Decision::Allow)
    }

    /// Builds the model's requests, and checks the decision on each.
    pub(crate) fn checked_requests(&self, model: &Model) -> Result<Vec<Request>, Error> {
        let uid = |kind: &str, id: &str| {
            let text = format!(r#"{kind}::"{id}""#);
            text.parse::<EntityUid>().map_err(Error::cannot("name an entity"))
        };
        let build = |question: &Question| {
            let principal = uid("User", &question.user.id.to_string())?;
            let action = uid("Action", question.action)?;
            let resource = uid("Form", &question.form())?;
            let request = Request::new(principal, action, resource, Context::empty(), None)
                .map_err(Error::cannot("build a request for Cedar"))?;
            question.check("Cedar", self.permits(&request))?;
            Ok(request)
        };
        model.questions.iter().map(build).collect()
    }
}

fn policy(rule: &Rule) -> String {
    // A scope names one principal, so several roles need a group.
    let principal = match rule.roles {
        [role] => format!(r#"Role::"{role}""#),
        _ => format!(r#"Group::"{}""#, rule.name),
    };
    let actions: Vec<_> = rule.actions.iter().map(|it| format!(r#"Action::"{it}""#)).collect();
    let action = match actions.as_slice() {
        [action] => format!("== {action}"),
        _ => format!("in [{}]", actions.join(", ")),
    };
    let resource = match rule.task {
        Some(task) => format!(r#"Task::"{task}""#),
        None => format!(r#"App::"{ORG}/{APP}""#),
    };
    format!("permit (principal in {principal}, action {action}, resource in {resource});\n")
}

fn entities(model: &Model) -> Value {
    let uid = |kind: &str, id: &str| json!({"type": kind, "id": id});
    let entity = |kind: &str, id: &str, parents: Vec<Value>| json!({"uid": uid(kind, id), "attrs": {}, "parents": parents});
    let app = format!("{ORG}/{APP}");
    let groups = || RULES.iter().filter(|rule| rule.roles.len() > 1);
    let forms: BTreeMap<_, _> = model.questions.iter().map(|it| (it.form(), it.task)).collect();

    let mut all = vec![entity("App", &app, Vec::new())];
    all.extend(TASKS.map(|task| entity("Task", task, vec![uid("App", &app)])));
    all.extend(forms.iter().map(|(form, task)| entity("Form", form, vec![uid("Task", task)])));
    all.extend(ACTIONS.map(|action| entity("Action", action, Vec::new())));
    all.extend(groups().map(|rule| entity("Group", rule.name, Vec::new())));
    all.extend(ROLES.map(|role| {
        let parents = groups().filter(|rule| rule.roles.contains(&role));
        entity("Role", role, parents.map(|rule| uid("Group", rule.name)).collect())
    }));
    all.extend(model.users.iter().map(|user| {
        let roles = user.roles.iter().map(|role| uid("Role", role));
        entity("User", &user.id.to_string(), roles.collect())
    }));
    Value::Array(all)
}
