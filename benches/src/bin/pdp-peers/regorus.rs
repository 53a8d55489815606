//! The model for regorus, on its virtual machine, which is faster than its interpreter. Each rule
//! is one in Rego, and the users' roles are its data.

use regorus::languages::rego::compiler::Compiler;
use regorus::rvm::vm::RegoVM;
use regorus::{Engine, Value};
use serde_json::json;

use crate::error::Error;
use crate::model::{APP, Model, ORG, Question, RULES, Rule};

const ENTRY: &str = "data.forms.allow";

pub(crate) struct Regorus(RegoVM);

impl Regorus {
    pub(crate) fn new(model: &Model) -> Result<Self, Error> {
        let rules: String = RULES.iter().map(rule).collect();
        let policy = format!("package forms\n\ndefault allow := false\n{rules}");
        let roles = model.users.iter().map(|user| (user.id.to_string(), json!(user.roles)));
        let data = value(&json!({"roles": roles.collect::<serde_json::Map<_, _>>()}))?;

        let (mut engine, refused) = (Engine::new(), Error::cannot("compile the Rego policy"));
        engine.add_policy("forms.rego".into(), policy).map_err(&refused)?;
        let compiled = engine.compile_with_entrypoint(&ENTRY.into()).map_err(&refused)?;
        let program = Compiler::compile_from_policy(&compiled, &[ENTRY]);
        let mut machine = RegoVM::new();
        machine.load_program(program.map_err(Error::cannot("compile the Rego policy"))?);
        machine.set_data(data).map_err(Error::cannot("give regorus its data"))?;
        Ok(Self(machine))
    }

    pub(crate) fn permits(&mut self, input: &Value) -> Option<bool> {
        self.0.set_input(input.clone());
        self.0.execute().ok()?.as_bool().ok().copied()
    }

    /// Builds the model's requests, and checks the decision on each.
    pub(crate) fn checked_requests(&mut self, model: &Model) -> Result<Vec<Value>, Error> {
        let build = |question: &Question| {
            let Question { user, task, action } = question;
            let app = format!("{ORG}/{APP}");
            let input =
                json!({"user": user.id.to_string(), "app": app, "task": task, "action": action});
            let input = value(&input)?;
            question.check("regorus", self.permits(&input))?;
            Ok(input)
        };
        model.questions.iter().map(build).collect()
    }
}

fn value(json: &serde_json::Value) -> Result<Value, Error> {
    Value::from_json_str(&json.to_string()).map_err(Error::cannot("build a value for regorus"))
}

/// The tests that most often fail come first.
fn rule(rule: &Rule) -> String {
    let set = |names: &[&str]| format!(r#"{{"{}"}}"#, names.join(r#"", ""#));
    let task = rule.task.map(|task| format!("  input.task == \"{task}\"\n")).unwrap_or_default();
    format!(
        "\nallow if {{\n{task}  input.action in {}\n  input.app == \"{ORG}/{APP}\"\n  \
         some role in data.roles[input.user]\n  role in {}\n}}\n",
        set(rule.actions),
        set(rule.roles)
    )
}
