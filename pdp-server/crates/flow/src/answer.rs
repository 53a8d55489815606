//! The way from a message to its answer, on given policies and facts.

use pdp_xacml::{Individual, Status};

use crate::decide::{self, Flow, plain};
use crate::message::{self, Decider};
use crate::pip::Pip;
use crate::{Decided, Message, Observer, Policies, Progress, Route, StoredPolicy, Unreadable};

/// Appends the response to `message` to `out`, telling `observer` of each step.
#[inline]
pub fn answer(
    policies: &Policies,
    pip: &impl Pip,
    message: Message<'_>,
    out: &mut Vec<u8>,
    observer: &mut impl Observer,
) -> Result<Progress, Unreadable> {
    message::answer(&Sources { policies, pip }, message, out, observer)
}

/// Completes `request`, finds its policy, and adds the facts that the policy mentions.
pub fn enrich<'a>(
    policies: &'a Policies,
    pip: &'a impl Pip,
    route: Route,
    request: &mut Individual<'a>,
) -> Result<&'a StoredPolicy, Status<'a>> {
    let (mut unobserved, mut ids) = ((), decide::Ids::of(request));
    let mut flow = Flow::new(route, policies, pip, request, &mut unobserved);
    let enriched =
        flow.identify(&mut ids).and_then(|known| flow.add_facts(&known).map(|()| known.policy));
    enriched.map_err(|stop| flow.status_of(stop))
}

struct Sources<'s, P> {
    policies: &'s Policies,
    pip: &'s P,
}

impl<P: Pip> Decider for Sources<'_, P> {
    fn decide<'a>(
        &'a self,
        route: Route,
        request: &mut Individual<'a>,
        observer: &mut impl Observer,
    ) -> Decided<'a> {
        if route == Route::Standard && !decide::names_altinn_resource(request) {
            return plain::decide(self.policies, self.pip, request, observer);
        }
        Flow::new(route, self.policies, self.pip, request, observer).decide()
    }

    fn children(&self, resource: &str) -> &[Box<str>] {
        self.pip.resource_children(resource)
    }

    fn policies(&self) -> Option<&Policies> {
        Some(self.policies)
    }
}
