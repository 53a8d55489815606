//! Decisions by one policy alone: plain XACML, with no facts added.

use pdp_xacml::{Individual, Library, Policy};

use crate::message::{self, Decider};
use crate::{Decided, Explainer, Format, Message, Observer, Route};

struct Alone<'p> {
    path: &'p str,
    policy: &'p Policy,
    library: Library,
}

impl Decider for Alone<'_> {
    fn decide<'a>(
        &'a self,
        _: Route,
        request: &mut Individual<'a>,
        observer: &mut impl Observer,
    ) -> Decided<'a> {
        observer.evaluating(self.path, self.policy, request, &self.library);
        let mut outcome = self.policy.evaluate(request, &self.library);
        outcome.attributes = request.returned();
        Decided::new(outcome, None)
    }

    fn children(&self, _: &str) -> &[Box<str>] {
        &[]
    }
}

/// Appends the standard response by `policy` alone to `out`.
pub fn decide_with_policy(policy: &Policy, format: Format, body: &[u8], out: &mut Vec<u8>) {
    answer("", policy, format, body, out, &mut ());
}

/// As [`decide_with_policy`], explaining each decision. `path` names the policy's file.
pub fn explain_with_policy(
    path: &str,
    policy: &Policy,
    format: Format,
    body: &[u8],
    out: &mut Vec<u8>,
) -> Explainer {
    let mut explainer = Explainer::default();
    answer(path, policy, format, body, out, &mut explainer);
    explainer
}

fn answer(
    path: &str,
    policy: &Policy,
    format: Format,
    body: &[u8],
    out: &mut Vec<u8>,
    observer: &mut impl Observer,
) {
    let alone = Alone { path, policy, library: Library::default() };
    // The standard route answers every body, so there is no error to pass on.
    let _ = message::answer(&alone, Message::new(Route::Standard, format, body), out, observer);
}
