//! Altinn's services over HTTP. A module for each holds its calls and the shapes of its answers.

mod access_management;
mod credentials;
mod endpoint;
mod estate;
mod parties;
mod registry;
mod storage;

use super::entry::Fact;
use super::gate::Gate;
use super::key::{Key, Need, Via};
use super::loads::failure;
use super::{Service, SetupError, UpstreamConfig};
use crate::pip::Lookup;
use credentials::{MaskinportenClient, PlatformSigner};
use endpoint::Endpoint;

/// The clients of Altinn's services.
pub struct Upstream {
    storage: Endpoint,
    register: Endpoint,
    profile: Endpoint,
    access_management: Endpoint,
    registry: Endpoint,
    estate: Endpoint,
    platform: Option<PlatformSigner>,
    maskinporten: Option<MaskinportenClient>,
}

impl Upstream {
    pub(super) fn new(
        config: &UpstreamConfig,
        gate: impl Fn(&'static str) -> Gate,
    ) -> Result<Self, SetupError> {
        let endpoint = |service: Service| {
            let gate = gate(service.name());
            match config.overrides.iter().rfind(|it| it.0 == service) {
                Some((_, url)) => Endpoint::new(url, &[], gate),
                None => Endpoint::new(&config.base, &[service.name(), "api", "v1"], gate),
            }
        };
        let maskinporten = config.maskinporten.as_ref();
        Ok(Self {
            storage: endpoint(Service::Storage)?,
            register: endpoint(Service::Register)?,
            profile: endpoint(Service::Profile)?,
            access_management: endpoint(Service::AccessManagement)?,
            registry: endpoint(Service::ResourceRegistry)?,
            estate: endpoint(Service::Estate)?,
            platform: config.platform_key.as_deref().map(PlatformSigner::open).transpose()?,
            maskinporten: maskinporten
                .map(|it| MaskinportenClient::open(it, gate("maskinporten")))
                .transpose()?,
        })
    }

    /// A fact for each of `needs`, from one call. Only parties by id or by uuid come several at a time.
    pub(super) async fn load(&self, needs: &[&Need]) -> Lookup<Vec<Lookup<Fact>>> {
        let Some(Need { key, via }) = needs.first() else { return Ok(Vec::new()) };
        let fact = match (key, via) {
            (Key::Party(_) | Key::PartyByUuid(_), _) => return self.party_list(needs).await,
            (Key::PartyByOrgNumber(number), _) => self.party_by("orgNo", number).await,
            (Key::PartyByPersonId(number), _) => self.party_by("ssn", number).await,
            (Key::User(_) | Key::UserByPersonId(_), _) => self.user(key).await,
            (Key::Instance(id), _) => self.instance(*id).await,
            (Key::Grants(..), Via::Uuids(to, from)) => self.grants(*to, *from).await,
            (Key::Delegations(holder, party, id), _) => self.delegations(*holder, *party, id).await,
            (Key::EstateRoles(..), Via::PersonIds(to, from)) => self.estate_roles(to, from).await,
            (Key::Resource(id), _) => self.resource(id).await,
            (Key::ResourcePolicy(id), _) => self.resource_policy(id).await,
            (Key::AccessLists(_), Via::Member(uuid)) => self.access_lists(*uuid).await,
            (Key::Memberships(_, id), Via::Member(uuid)) => self.memberships(*uuid, id).await,
            _ => Err(failure("no service answers this look-up")),
        };
        Ok(vec![fact])
    }
}
