//! The flow's middle stage by itself, for benchmarks. The others are
//! [`Request::from_json`](pdp_xacml::Request::from_json),
//! [`Policy::evaluate`](pdp_xacml::Policy::evaluate), and a
//! [`Writer`](pdp_xacml::response::Writer) with [`wire::JSON`](crate::wire::JSON).

use pdp_xacml::{Individual, Status};

use crate::{Route, Snapshot, StoredPolicy};

/// Completes `request`, finds its policy, and adds the facts that the policy mentions.
pub fn enrich<'a>(
    snapshot: &'a Snapshot,
    route: Route,
    request: &mut Individual<'a>,
) -> Result<&'a StoredPolicy, Status<'a>> {
    pdp_flow::enrich(&snapshot.policies, &snapshot.tables, route, request)
}
