//! The operator's routes.

use pdp_context::LoadError;
use serde_json::{Value, json};

use super::problem::Problem;
use super::reply::{self, Reply};
use crate::data::Reloader;

/// Answers 200 also when some files do not load, for the changes to the others are in force.
/// In a sealed directory that does not match, no change is.
pub(super) async fn reload(reloader: &Reloader) -> Result<Reply, Problem> {
    let report = reloader.reload().await.ok_or(Problem::Aborted("reload"))?;
    if let Some(mismatch) = &report.mismatch {
        return Err(mismatch.clone().into());
    }
    let body = json!({
        "changed": report.changed,
        "policies": report.policies,
        "problems": report.problems.iter().map(describe).collect::<Value>(),
    });
    Ok(reply::new(&reply::JSON, body.to_string().into_bytes()))
}

fn describe(problem: &LoadError) -> Value {
    json!({ "file": problem.path, "line": problem.line, "column": problem.column, "cause": problem.cause })
}
