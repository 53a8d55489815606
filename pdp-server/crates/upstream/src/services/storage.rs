//! Storage: instances.

use compact_str::ToCompactString;
use pdp_flow::InstanceId;
use pdp_flow::pip::{Instance, Lookup};
use serde::Deserialize;
use uuid::Uuid;

use super::Upstream;
use super::endpoint::{Answer, NO_SUCH_ID, NO_SUCH_UUID, Probe};
use crate::failure::Failure;
use crate::lookup::Fact;

pub(super) const PROBE: Probe = Probe {
    call: |endpoint| endpoint.get(&authinfo(&NO_SUCH_ID.to_string(), NO_SUCH_UUID), &[]),
    is_healthy: Answer::says_no_such_thing,
};

fn authinfo<'a>(owner: &'a str, uuid: &'a str) -> [&'a str; 5] {
    ["instances", owner, uuid, "process", "authinfo"]
}

#[derive(Deserialize)]
struct AuthInfo {
    appid: String,
    process: Option<Process>,
}

#[derive(Deserialize, Default)]
struct Process {
    currenttask: Option<Task>,
    endevent: Option<Box<str>>,
}

#[derive(Deserialize)]
struct Task {
    elementid: Box<str>,
}

impl Upstream {
    pub(crate) async fn instance(&self, id: InstanceId) -> Lookup<Fact> {
        let (owner, mut uuid) = (id.owner.0.to_compact_string(), Uuid::encode_buffer());
        let uuid = id.uuid.hyphenated().encode_lower(&mut uuid);
        let call = self.storage.get(&authinfo(&owner, uuid), &[]);
        call.read(async |answer| {
            let Some(info) = answer.json_unless::<AuthInfo>(&[404])? else {
                return Ok(Fact::Absent);
            };
            let (org, app) = info
                .appid
                .split_once('/')
                .filter(|(org, app)| !org.is_empty() && !app.is_empty())
                .ok_or_else(|| Failure::malformed("appId is not org/app"))?;
            let Process { currenttask, endevent: end_event } = info.process.unwrap_or_default();
            let task = currenttask.map(|task| task.elementid);
            // Taken as no task, an unnamed one would pass a Deny rule on its real name.
            if task.as_deref() == Some("") {
                return Err(Failure::malformed("the current task has no id"));
            }
            let end_event = end_event.filter(|event| !event.is_empty());
            Ok(Fact::Instance(Box::new(Instance {
                org: org.into(),
                app: app.into(),
                task,
                end_event,
            })))
        })
        .await
    }
}
