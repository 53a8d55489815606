//! The size and the depth of policies, and the work that they may take.

use pdp_server::{Config, Source};
use pdp_xacml::*;

use super::*;
use crate::client::XML;
use crate::world::serve;

#[test]
fn the_size_of_an_uploaded_policy() {
    let config = Config { max_body_bytes: 2 * MAX_POLICY_BYTES, ..Config::on_free_port() };
    let (_server, client) = serve(&config, Source::Demo);
    let small = policy("p", "deny-overrides", PERMIT);
    let upload = |bytes| client.post(UPLOAD, XML, small.clone() + &" ".repeat(bytes - small.len()));
    assert_eq!(upload(MAX_POLICY_BYTES).status, 200);
    assert!(upload(MAX_POLICY_BYTES + 1).problem(400).contains("16777216 bytes"));
}

#[test]
fn the_nesting_of_a_policy() {
    let (_server, client) = serve(&Config::on_free_port(), Source::Demo);
    // The innermost set and its target are two levels.
    let nested = |depth| (2..depth).fold(policy_set("p", ""), |inner, _| policy_set("p", &inner));
    assert_eq!(client.post(UPLOAD, XML, nested(MAX_NESTING)).status, 200);
    assert!(client.post(UPLOAD, XML, nested(MAX_NESTING + 1)).problem(400).contains("100 deep"));
}

#[test]
fn the_length_of_an_xpath_expression() {
    let decide = |bytes: usize| {
        let variable = format!(
            r#"<VariableDefinition VariableId="v">
            <AttributeSelector Category="c" Path="{}" {STRING} MustBePresent="false"/></VariableDefinition>
            <Rule RuleId="r" Effect="Permit"><Condition><Apply FunctionId="urn:oasis:names:tc:xacml:1.0:function:string-is-in">
            <AttributeValue {STRING}>a</AttributeValue><VariableReference VariableId="v"/></Apply></Condition></Rule>"#,
            "a".repeat(bytes)
        );
        let world = World::empty();
        world.write("policies/root/p.xml", policy("p", "deny-overrides", &variable));
        let (_server, client) = world.serve();
        results(client, r#"{"Request":{"Category":{"CategoryId":"c","Content":"<b/>"}}}"#)
    };
    assert_eq!(decide(MAX_XPATH_BYTES)[0]["Decision"], "NotApplicable");
    assert_refused(&decide(MAX_XPATH_BYTES + 1), "512");
}

#[test]
fn the_depth_of_references() {
    let decide = |depth: usize| {
        let world = World::empty();
        let refer = |to| format!("<PolicySetIdReference>s{to}</PolicySetIdReference>");
        world.write("policies/root/root.xml", policy_set("root", &refer(1)));
        for level in 1..=depth {
            let inside = if level < depth { refer(level + 1) } else { String::new() };
            let file = format!("policies/library/{level}.xml");
            world.write(&file, policy_set(&format!("s{level}"), &inside));
        }
        let (_server, client) = world.serve();
        results(client, &values(1))
    };
    assert_permits(&decide(MAX_REFERENCE_DEPTH), 1);
    assert_refused(&decide(MAX_REFERENCE_DEPTH + 1), "references nest over 32 deep");
}

/// Compares every value of the request with each of `rules` literals, and then permits.
pub(super) fn hungry_policy(rules: usize) -> String {
    let rule = format!(
        r#"<Rule RuleId="r" Effect="Deny"><Target><AnyOf><AllOf>
        <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal"><AttributeValue {STRING}>no</AttributeValue>
        <AttributeDesignator Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
        AttributeId="x" {STRING} MustBePresent="true"/></Match></AllOf></AnyOf></Target></Rule>"#
    );
    policy("hungry", "permit-unless-deny", &rule.repeat(rules))
}

#[test]
fn the_work_of_a_decision_and_of_a_batch() {
    const VALUES: usize = 5_000;
    let request = values(VALUES);
    let steps = |rules| {
        let (arena, library) = (Arena::default(), Library::default());
        let policy = Policy::load(hungry_policy(rules).as_bytes()).unwrap();
        let groups = Request::from_json(request.as_bytes(), &arena).unwrap().groups;
        policy.evaluate(&Individual::merge(groups, &arena).unwrap(), &library);
        arena.steps()
    };
    let (for_each_rule, fixed) = (steps(2) - steps(1), 2 * steps(1) - steps(2));
    let most = ((MAX_STEPS - fixed - 1_000) / for_each_rule) as usize;

    let world = World::empty();
    world.write("policies/root/p.xml", hungry_policy(most));
    let (_server, client) = world.serve();
    // The body is short, so this is also given up on the request thread and begun again.
    assert_permits(&results(client, &request), 1);
    let batch = results(
        client,
        &request.replace(r#""Resource""#, r#""Action":[{},{},{},{},{},{},{}],"Resource""#),
    );
    assert_permits(&batch[..6], 6);
    assert_refused(&batch[6..], "the batch is over the limit");

    world.write("policies/root/p.xml", hungry_policy(most + 2));
    client.reload();
    assert_refused(&results(client, &request), "limit of 10000000 steps");
}
