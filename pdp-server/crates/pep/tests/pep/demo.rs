//! Each kind of subject and resource, against the real server.

use pdp_pep::{Batch, Client, Grant, Party, Refusal, Resource, Route, Subject};
use pdp_server::{Config, Server, Source};

const IN_TASK_1: &str = "a11ce000-0000-4000-8000-000000000001";
const ENDED: &str = "a11ce000-0000-4000-8000-000000000003";

pub(crate) fn start(route: Route) -> (Server, Client) {
    let server = Server::start(&Config::on_free_port(), Source::Demo).unwrap();
    let client = Client::builder(&format!("http://{}", server.address())).route(route).build();
    (server, client.unwrap())
}

fn word(verdict: &Result<Grant, Refusal>) -> &'static str {
    verdict.as_ref().map_or_else(Refusal::reason, |_| "granted")
}

fn app() -> Resource {
    Resource::app("ttd", "building-permit")
}

#[tokio::test]
async fn subjects_and_resources_are_understood() {
    let (_server, client) = start(Route::Authorize);
    let kari = Subject::person("13896998948").authenticated_at(3);
    let system = Subject::system_user("5e5e0000-0000-4000-8000-000000000001").authenticated_at(3);
    let vendor = Subject::organization("312824450").authenticated_at(3);
    let owner = Subject::default().with("urn:altinn:org", "ttd");
    let registry = Resource::registry("ttdintegrasjonstest1");
    let quota = Resource::registry("ttd-fishing-quota");
    let nordlys = Party::Organization("312824450");
    let ended = app().instance(52000001, ENDED);
    for (row, (subject, resource, action, expected)) in [
        (&kari, registry.clone().party(nordlys), "read", "granted"),
        (&kari, registry.party(Party::Id(52000004)), "read", "not-applicable"),
        (&kari, app().party(Party::Person("13896998948")), "instantiate", "granted"),
        (&kari, app().party(Party::Id(52000001)).task("Task_1"), "write", "granted"),
        (&kari, Resource::default().instance(52000001, IN_TASK_1), "write", "granted"),
        (&kari, app().data_element("da7a0000-0000-4000-8000-000000000001"), "write", "granted"),
        (&kari, ended.clone(), "write", "not-applicable"),
        (&kari, Resource::registry("no-such-resource"), "read", "indeterminate"),
        (&system, quota.clone().party(nordlys), "write", "granted"),
        (&system, quota.party(Party::Id(52000004)), "write", "deny"),
        (&vendor, ended.clone(), "write", "not-applicable"),
        (&owner.clone().authenticated_at(3), ended.clone(), "read", "granted"),
        (&owner, ended, "read", "no-level"),
        (
            &kari,
            app().party(Party::Uuid("de300000-0000-4000-8000-000052000001")),
            "instantiate",
            "granted",
        ),
    ]
    .into_iter()
    .enumerate()
    {
        let verdict = client.authorize(subject, &resource, action).await;
        assert_eq!(word(&verdict), expected, "row {row}: {verdict:?}");
    }
}

#[tokio::test]
async fn a_batch_of_any_size_agrees_with_single_questions() {
    let (_server, client) = start(Route::Decision);
    let kari = Subject::user(2001).authenticated_at(2);
    let resources = [
        app().instance(52000001, IN_TASK_1),
        app().instance(52000001, ENDED),
        Resource::registry("no-such-resource"),
        Resource::registry("ttdintegrasjonstest1").party(Party::Id(52000001)),
    ];
    let mut singly = Vec::new();
    let mut batch = Batch::new(&kari);
    assert!(client.authorize_batch(&batch).await.unwrap().is_empty());
    let actions: [&[&str]; 4] = [&["write"], &["read", "write"], &["read"], &["write", "shred"]];
    for (resource, actions) in resources.iter().zip(actions) {
        batch.push(resource, &[]);
        batch.push(resource, actions);
        for action in actions {
            singly.push(word(&client.authorize(&kari, resource, action).await));
        }
        let verdicts = client.authorize_batch(&batch).await.unwrap();
        assert_eq!(verdicts.iter().map(word).collect::<Vec<_>>(), singly);
    }
    let expected = [
        "granted",
        "granted",
        "not-applicable",
        "indeterminate",
        "level-too-low",
        "not-applicable",
    ];
    assert_eq!(singly, expected);

    let mut inbox = Batch::new(&kari);
    (0..2000).for_each(|item| inbox.push(&resources[item % 2], &["write"]));
    let verdicts = client.authorize_batch(&inbox).await.unwrap();
    assert!(verdicts.iter().map(Result::is_ok).eq((0..2000).map(|item| item % 2 == 0)));
}
