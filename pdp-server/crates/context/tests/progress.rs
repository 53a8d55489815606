//! The three ways in which an attempt ends.
#![cfg(test)]

use std::sync::Arc;

use pdp_context::directory::Directory;
use pdp_context::live::{Inquiry, Live, LiveConfig, UpstreamConfig};
use pdp_context::{Format, Message, Pdp, Progress, Route};

const POLICY: &str = r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p"
    Version="1" RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
    <Target/><Rule RuleId="everyone" Effect="Permit"/></Policy>"#;
const REQUEST: &[u8] = br#"{"Request": {
    "AccessSubject": [{"Attribute": [{"AttributeId": "urn:altinn:userid", "Value": "1"}]}],
    "Resource": [{"Attribute": [{"AttributeId": "urn:altinn:resource", "Value": "news"}]}]}}"#;

fn attempt(live: Option<Live>, step_budget: Option<u64>) -> (Progress, bool) {
    let files = [("policies/resources/news/policy.xml".to_owned(), POLICY.into())];
    let pdp = Pdp::with_live(Directory::in_memory(files).unwrap().snapshot(), live.map(Arc::new));
    let (mut message, mut out) =
        (Message::new(Route::Authorize, Format::Json, REQUEST), Vec::new());
    message.step_budget = step_budget;
    let progress = pdp.try_decide(message, &mut out, &mut (), &mut Inquiry::default()).unwrap();
    (progress, String::from_utf8(out).unwrap().contains("Permit"))
}

#[test]
fn a_message_within_its_step_budget_is_answered() {
    assert_eq!(attempt(None, None), (Progress::Answered, true));
    assert_eq!(attempt(None, Some(10_000)), (Progress::Answered, true));
    assert_eq!(attempt(None, Some(1)).0, Progress::TooMuchWork);
}

#[test]
fn a_fact_that_is_not_cached_is_pending() {
    // Nothing is fetched, so nothing needs to listen there.
    let upstream = Some(UpstreamConfig::new("http://127.0.0.1".parse().unwrap()));
    let mut config = LiveConfig { upstream, ..LiveConfig::default() };
    config.cache.entries = 64;
    let live = Live::new(&config, &Default::default()).unwrap();
    assert_eq!(attempt(Some(live), None), (Progress::FactPending, false));
}
