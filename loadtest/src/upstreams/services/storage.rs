//! Storage: instances.

use pdp_context::InstanceId;
use serde_json::json;
use uuid::Uuid;

use crate::upstreams::answer::{Answer, Outcome, Refusal};
use crate::upstreams::question::Question;
use crate::upstreams::world::Facts;

pub(super) fn instance(facts: &Facts, question: &Question<'_>) -> Outcome {
    let id = InstanceId { owner: question.segment(0)?, uuid: question.segment(1)? };
    let row = facts.instances.get(&id).ok_or_else(|| Refusal::not_found("instance"))?;
    if row.task.is_none() && row.end_event.is_none() {
        return Ok(Answer::json(&json!({ "appId": row.app_id })));
    }
    let task = row.task.as_ref().map(|task| json!({ "elementId": task }));
    let process = json!({ "currentTask": task, "endEvent": row.end_event });
    Ok(Answer::json(&json!({ "appId": row.app_id, "process": process })))
}

/// Like Altinn's, it ignores the instance in its path.
pub(super) fn data_element(facts: &Facts, question: &Question<'_>) -> Outcome {
    Ok(Answer::json(&facts.data_elements.contains(&question.segment::<Uuid>(2)?).into()))
}
