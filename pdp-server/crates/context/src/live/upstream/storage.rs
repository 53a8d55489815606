//! Storage: instances.

use serde::Deserialize;

use super::Upstream;
use crate::InstanceId;
use crate::live::entry::Fact;
use crate::live::gate::Failure;
use crate::pip::{Instance, Lookup};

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
    pub(super) async fn instance(&self, id: InstanceId) -> Lookup<Fact> {
        let (owner, uuid) = (id.owner.to_string(), id.uuid.to_string());
        let call = self.storage.get(&["instances", &owner, &uuid, "process", "authinfo"], &[]);
        call.read(|answer| {
            let Some(info) = answer.json_unless::<AuthInfo>(&[404])? else {
                return Ok(Fact::Absent);
            };
            let (org, app) = info
                .appid
                .split_once('/')
                .ok_or_else(|| Failure::rubbish("appId is not org/app"))?;
            let Process { currenttask, endevent: end_event } = info.process.unwrap_or_default();
            let task = currenttask.map(|task| task.elementid);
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
