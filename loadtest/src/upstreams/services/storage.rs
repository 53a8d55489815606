//! Storage: instances.

use pdp_context::InstanceId;
use serde_json::json;
use uuid::Uuid;

use crate::upstreams::added_rows::AddedRows;
use crate::upstreams::answer::{Answer, HttpError, Outcome};
use crate::upstreams::parameters::Parameters;
use crate::upstreams::world::Facts;

pub(super) fn instance(facts: &Facts, added: &AddedRows, parameters: &Parameters<'_>) -> Outcome {
    let id = InstanceId { owner: parameters.segment(0)?, uuid: parameters.segment(1)? };
    let added = added.instance(id);
    let row = added.as_ref().or(facts.instances.get(&id));
    let row = row.ok_or_else(|| HttpError::not_found("instance"))?;
    if row.task.is_none() && row.end_event.is_none() {
        return Ok(Answer::json(&json!({ "appId": row.app_id })));
    }
    let task = row.task.as_ref().map(|task| json!({ "elementId": task }));
    let process = json!({ "currentTask": task, "endEvent": row.end_event });
    Ok(Answer::json(&json!({ "appId": row.app_id, "process": process })))
}

/// Like Altinn's, it ignores the instance in its path.
pub(super) fn data_element(facts: &Facts, parameters: &Parameters<'_>) -> Outcome {
    Ok(Answer::json(&facts.data_elements.contains(&parameters.segment::<Uuid>(2)?).into()))
}
