//! Altinn's services over HTTP. A module for each holds its calls and the shapes of its answers.

mod access_management;
mod authorized_parties;
mod client;
mod credentials;
mod endpoint;
mod estate;
mod json;
mod parties;
mod registry;
mod storage;
mod token;

use std::time::Duration;

use pdp_flow::attribute_ids as id;
use pdp_flow::pip::Lookup;

use crate::breaker::CircuitBreaker;
use crate::breaker::MAX_TIMEOUT;
use crate::failure::failure;
use crate::lookup::Fact;
use crate::lookup::{Key, Need, Via};
use crate::metrics::LiveMetrics;
use crate::{Service, SetupError, UpstreamConfig};
use credentials::{MaskinportenClient, PlatformSigner};
use endpoint::Endpoint;

/// The clients of Altinn's services.
pub struct Upstream {
    storage: Endpoint,
    register: Endpoint,
    profile: Endpoint,
    access_management: Endpoint,
    party_lists: Endpoint,
    registry: Endpoint,
    estate: Endpoint,
    platform: Option<PlatformSigner>,
    maskinporten: Option<MaskinportenClient>,
}

impl Upstream {
    pub(crate) fn new(config: &UpstreamConfig, metrics: &LiveMetrics) -> Result<Self, SetupError> {
        let breaker =
            |name, timeout: Duration| CircuitBreaker::new(name, timeout.min(MAX_TIMEOUT), metrics);
        let endpoint_within = |timeout, service: Service, probe| {
            let (breaker, probe) = (breaker(service.name(), timeout), Some(probe));
            match config.overrides.iter().rfind(|it| it.0 == service) {
                Some((_, url)) => Endpoint::new(url, &[], breaker, probe),
                None => Endpoint::new(&config.base, &[service.name(), "api", "v1"], breaker, probe),
            }
        };
        let endpoint = |service, probe| endpoint_within(config.timeout, service, probe);
        let party_lists = endpoint_within(
            config.parties_timeout,
            Service::AccessManagement,
            access_management::PROBE,
        )?;
        let maskinporten = config.maskinporten.as_ref();
        Ok(Self {
            storage: endpoint(Service::Storage, storage::PROBE)?,
            register: endpoint(Service::Register, parties::REGISTER_PROBE)?,
            profile: endpoint(Service::Profile, parties::PROFILE_PROBE)?,
            access_management: endpoint(Service::AccessManagement, access_management::PROBE)?,
            party_lists: party_lists.with_answers_up_to(authorized_parties::MAX_LIST_BYTES),
            registry: endpoint(Service::ResourceRegistry, registry::PROBE)?,
            estate: endpoint(Service::Estate, estate::PROBE)?,
            platform: config.platform_key.as_deref().map(PlatformSigner::open).transpose()?,
            maskinporten: maskinporten
                .map(|it| MaskinportenClient::open(it, breaker("maskinporten", config.timeout)))
                .transpose()?,
        })
    }

    /// A fact for each of `needs`, in order. Only parties by id or by uuid come several at a time.
    pub(crate) async fn load(&self, needs: &[&Need]) -> Vec<Lookup<Fact>> {
        let Some(Need { key, via }) = needs.first() else { return Vec::new() };
        let fact = match (key, via) {
            (Key::Party(_) | Key::PartyByUuid(_), _) => return self.party_list(needs).await,
            (Key::PartyByOrgNumber(number), _) => self.party_by("orgNo", number).await,
            (Key::PartyByPersonId(number), _) => self.party_by("ssn", number).await,
            (Key::User(_) | Key::UserByPersonId(_), _) => self.user(key).await,
            (Key::Instance(id), _) => self.instance(*id).await,
            (Key::Grants(..), Via::Uuids(to, from)) => self.grants(*to, *from).await,
            (Key::Delegations(holder, party, id), _) => self.delegations(*holder, *party, id).await,
            (Key::Values(id::ESTATE_ROLE, ..), Via::Records(Some(heir), deceased)) => {
                self.estate_roles(heir, deceased).await
            }
            (Key::Resource(id), _) => self.resource(id).await,
            (Key::ResourcePolicy(id), _) => self.resource_policy(id).await,
            (Key::Values(id::ACCESS_LIST, ..), Via::Records(_, member)) => {
                self.access_lists(member).await
            }
            (Key::Memberships(_, id), Via::Member(uuid)) => self.memberships(*uuid, id).await,
            _ => Err(failure("no service answers this look-up")),
        };
        vec![fact]
    }
}
