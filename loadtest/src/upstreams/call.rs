//! The services, and the calls that each answers.

use hyper::Method;
use serde::{Deserialize, Serialize};

/// One of the services that Altinn's PDP calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[value(rename_all = "lower")]
pub enum Service {
    /// Instances.
    Storage,
    /// Parties.
    Register,
    /// Users.
    Profile,
    /// Roles, access packages and delegations.
    AccessManagement,
    /// Resources, their policies and their access lists.
    ResourceRegistry,
    /// Roles in the estates of the deceased.
    Oed,
}

impl Service {
    /// Every service.
    pub const ALL: [Self; 6] = [
        Self::Storage,
        Self::Register,
        Self::Profile,
        Self::AccessManagement,
        Self::ResourceRegistry,
        Self::Oed,
    ];

    /// The first segment of its paths.
    pub fn name(self) -> &'static str {
        match self {
            Self::Storage => "storage",
            Self::Register => "register",
            Self::Profile => "profile",
            Self::AccessManagement => "accessmanagement",
            Self::ResourceRegistry => "resourceregistry",
            Self::Oed => "oed",
        }
    }
}

/// The credential that a call requires.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Credential {
    Nothing,
    Platform,
    User,
    Maskinporten,
}

/// How a call is made.
pub(super) struct Route {
    pub(super) service: Service,
    pub(super) method: Method,
    /// Below `/{service}/api/v1/`. A `*` stands for any one segment.
    path: &'static str,
    pub(super) credential: Credential,
}

macro_rules! calls {
    ($($call:ident: $service:ident $method:ident $path:literal $credential:ident,)*) => {
        /// One operation of a service.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum Call {
            $(#[doc = concat!("`", stringify!($method), " ", $path, "`")] $call,)*
        }

        impl Call {
            /// Every call.
            pub const ALL: &[Self] = &[$(Self::$call),*];

            pub(super) fn route(self) -> Route {
                match self {
                    $(Self::$call => Route {
                        service: Service::$service,
                        method: Method::$method,
                        path: $path,
                        credential: Credential::$credential,
                    },)*
                }
            }
        }
    };
}

calls! {
    Instance: Storage GET "instances/*/*/process/authinfo" Nothing,
    DataElement: Storage GET "instances/*/*/dataelementexists/*" Platform,
    PartyLookup: Register POST "parties/lookup" Platform,
    PartyList: Register POST "parties/partylist" Platform,
    PartyListByUuid: Register POST "parties/partylistbyuuid" Platform,
    User: Profile POST "internal/user" Nothing,
    Roles: AccessManagement GET "policyinformation/roles-and-accesspackages" Nothing,
    AccessPackages: AccessManagement GET "policyinformation/accesspackages" Nothing,
    Delegations: AccessManagement POST "policyinformation/getdelegationchanges" Nothing,
    AuthorizedParties: AccessManagement GET "authorizedparties" User,
    AuthorizedParty: AccessManagement GET "authorizedparty/*" User,
    Resource: ResourceRegistry GET "resource/*" Nothing,
    ResourcePolicy: ResourceRegistry GET "resource/*/policy" Nothing,
    Memberships: ResourceRegistry GET "access-lists/memberships" Platform,
    ListsOfMember: ResourceRegistry GET "access-lists/get-by-member" Platform,
    EstateRoles: Oed POST "pip" Maskinporten,
}

impl Call {
    /// The service that answers it.
    pub fn service(self) -> Service {
        self.route().service
    }

    /// The call at `path`, with the segments that its `*`s stand for.
    pub(super) fn at(path: &str) -> Option<(Self, Vec<&str>)> {
        let segments: Vec<_> = path.strip_prefix('/')?.split('/').collect();
        let is_base =
            |api: &str, v1: &str| api.eq_ignore_ascii_case("api") && v1.eq_ignore_ascii_case("v1");
        let (service, rest) = match segments.as_slice() {
            // The estate service has a host of its own, and so no prefix there.
            [api, v1, rest @ ..] if is_base(api, v1) => (Service::Oed.name(), rest),
            [service, api, v1, rest @ ..] if is_base(api, v1) => (*service, rest),
            _ => return None,
        };
        (Self::ALL.iter().filter(|call| call.service().name().eq_ignore_ascii_case(service)))
            .find_map(|call| Some((*call, wildcards(call.route().path, rest)?)))
    }
}

fn wildcards<'a>(pattern: &str, segments: &[&'a str]) -> Option<Vec<&'a str>> {
    let (mut pattern, mut found) = (pattern.split('/'), Vec::new());
    for segment in segments {
        match pattern.next()? {
            "*" => found.push(*segment),
            fixed if fixed.eq_ignore_ascii_case(segment) => {}
            _ => return None,
        }
    }
    pattern.next().is_none().then_some(found)
}
