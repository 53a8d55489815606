//! Two server processes on Azurite, Microsoft's emulator of Blob Storage.

use std::num::NonZeroUsize;
use std::process::Command;
use std::time::{Duration, Instant};

use object_store::azure::{AzureAccessKey, AzureAuthorizer, AzureCredential};
use object_store::client::{HttpClient, HttpRequestBody};
use pdp_context::store::{Options, Store};

use super::delegations::{TO_OLA, ask_for_ola, get, take_olas_policy};
use super::{SECRET, admits, metric, policy, upload};
use crate::client::eventually;
use crate::process::{Process, serve_data};
use crate::world::World;

/// An account for each container, as in Altinn, with its key.
type Account = (&'static str, &'static str);
const APPS: Account = ("apps", SECRET);
const DELEGATIONS: Account = ("delegations", "YW5vdGhlciBtYWRlLXVwIGtleQ==");
const ROUNDS: usize = 10;

struct Azurite {
    origin: String,
    _process: Process,
}

impl Azurite {
    fn start() -> Self {
        let accounts = [APPS, DELEGATIONS].map(|(name, key)| format!("{name}:{key}")).join(";");
        let mut command = Command::new("azurite-blob");
        command.args(["--blobHost", "127.0.0.1", "--blobPort", "0", "--disableTelemetry"]);
        command.args(["--inMemoryPersistence", "--silent"]).env("AZURITE_ACCOUNTS", accounts);
        let mut process = Process::spawn(&mut command);
        let origin = process.line_after("Azurite Blob service successfully listens on ");
        Self { origin, _process: process }
    }

    fn options(&self, (account, key): Account) -> String {
        let origin = &self.origin;
        format!(
            "endpoint={origin}/{account}\nidentity_endpoint={origin}/identity\n\
             account_name={account}\naccount_key={key}"
        )
    }

    fn store(&self, url: &str, account: Account) -> Store {
        let mut options = Options::default();
        self.options(account).lines().for_each(|line| options.set(line).unwrap());
        Store::new(url, &options, |_| None).unwrap()
    }

    /// Makes a container or a blob.
    fn put(&self, (account, key): Account, path: &str, body: String) {
        let url = format!("{}/{account}/{path}", self.origin);
        let client = pdp_context::outbound::client_for(&url.parse().unwrap()).build().unwrap();
        let request = hyper::Request::put(url).header("content-length", body.len());
        let request = request.header("x-ms-blob-type", "BlockBlob");
        let mut request = request.body(HttpRequestBody::from(body)).unwrap();
        let key = AzureCredential::AccessKey(AzureAccessKey::try_new(key).unwrap());
        AzureAuthorizer::new(&key, account).try_authorize(&mut request).unwrap();
        let runtime = pdp_server::transport::runtime(NonZeroUsize::MIN).unwrap();
        let answer = runtime.block_on(HttpClient::new(client).execute(request)).unwrap();
        assert_eq!(answer.status(), 201, "{answer:?}");
    }
}

#[test]
#[ignore = "needs azurite-blob on PATH, from the npm package azurite"]
fn two_replicas_share_one_store_and_outlast_it() {
    let (azurite, world) = (Azurite::start(), World::demo());
    azurite.put(APPS, "metadata?restype=container", String::new());
    let app = "ttd/building-permit/policy.xml";
    azurite.put(APPS, &format!("metadata/{app}"), world.read(&format!("policies/apps/{app}")));
    azurite.put(APPS, "metadata/ttd/building-permit/texts.json", "{}".into());

    let delegations = || azurite.store("az://delegationpolicies", DELEGATIONS);
    let no_container = get(&delegations(), TO_OLA, None).unwrap_err();
    assert_eq!(no_container, "the store answered 404 ContainerNotFound");
    azurite.put(DELEGATIONS, "delegationpolicies?restype=container", String::new());
    assert_eq!(get(&delegations(), TO_OLA, None), Ok(None));
    let wrong_key = azurite.store("az://delegationpolicies", (DELEGATIONS.0, APPS.1));
    assert!(get(&wrong_key, TO_OLA, None).unwrap_err().contains("403"));

    let olas_policy = take_olas_policy(&world);
    let mut replicas = [(); 2].map(|()| {
        let mut command = serve_data(world.root());
        command.args(["--policy-store", "az://metadata"]);
        command.args(["--delegation-store", "az://delegationpolicies"]);
        command.env("PDP_POLICY_STORE_OPTION", azurite.options(APPS));
        Process::spawn(command.env("PDP_DELEGATION_STORE_OPTION", azurite.options(DELEGATIONS)))
    });
    let clients = replicas.each_mut().map(Process::client);

    // Stored after they started, so they can only have it on demand.
    azurite.put(DELEGATIONS, &format!("delegationpolicies/{TO_OLA}"), olas_policy);
    assert_eq!(clients.map(ask_for_ola), ["Permit"; 2]);

    // Each upload but the first of a direction comes just after a poll, which is the worst time.
    let mut delays = Vec::new();
    for round in 0..ROUNDS {
        let (role, from) = (["dagl", "regn"][round % 2], round * 2 / ROUNDS);
        let start = Instant::now();
        assert_eq!(upload(clients[from], "shared", &policy(role)).status, 200);
        assert_eq!(admits(clients[from], "shared"), role);
        eventually("the other replica has it", || admits(clients[1 - from], "shared") == role);
        delays.push(start.elapsed());
    }
    delays.sort();
    println!("from sending an upload until it counts on the other replica: {delays:.0?}");
    assert!(delays[ROUNDS - 1] < Duration::from_secs(2));

    drop(azurite);
    for client in clients {
        eventually("the outage shows", || metric(client, "pdp_failing_files") == 1.0);
        upload(client, "shared", &policy("dagl")).problem(500);
        assert_eq!((client.get("/ready").status, admits(client, "shared")), (200, "regn"));
        assert_eq!(ask_for_ola(client), "Permit");
    }
}
