use pdp_xacml::{Arena, Policy, Request};

use crate::author::*;

fn readers() -> String {
    policy("deny-overrides", "", &[rule("Permit", "action=read", "")])
}

fn refusal(text: &str) -> String {
    Policy::load(text.as_bytes()).unwrap_err().to_string()
}

#[test]
fn pitfall_11_legal_xml_loads() {
    let prefixed = readers()
        .replace('<', "<xacml:")
        .replace("<xacml:/", "</xacml:")
        .replace("xmlns=", "xmlns:xacml=");
    let commented = readers()
        .replace(">read<", ">re<!-- c -->a<![CDATA[d]]><")
        .replace("<Rule", "<!-- c --><Rule");
    for text in [format!("\u{feff}{}", readers()), prefixed, commented] {
        assert_eq!(decide(&text, "action=read"), "Permit", "{text}");
    }
}

#[test]
fn pitfall_11_text_after_the_policy_is_refused() {
    let error = refusal(&format!("{}\nolicy>", readers()));
    assert!(error.starts_with("2:1: not well-formed XML"), "{error}");
}

#[test]
fn pitfall_12_repeated_rule_ids_and_a_policy_combining_id_load() {
    let rules = [rule("Permit", "action=read", ""), rule("Permit", "action=write", "")];
    let text = policy("deny-overrides", "", &rules).replace("rule-combining", "policy-combining");
    assert_eq!(decide(&text, "action=read"), "Permit");
    assert_eq!(decide(&text, "action=write"), "Permit");
}

#[test]
fn other_encodings_read_the_same() {
    let text = policy("deny-overrides", "", &[rule("Permit", "role=blå", "")]);
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let declared = format!(r#"<?xml version="1.0" encoding="ISO-8859-1"?>{text}"#);
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    for bytes in [utf16, latin1(&declared)] {
        assert!(pdp_xacml::decode(&bytes).unwrap().contains(">blå<"));
        Policy::load(&bytes).unwrap();
    }
    assert!(Policy::load(&latin1(&text)).unwrap_err().cause.contains("not valid UTF-8"));
}

#[test]
fn a_fault_is_named_with_its_place() {
    let text = readers().replace("<Match", "\n\n  <Match");
    for (from, to, expected) in [
        ("string-equal", "string-same", "3:3: unknown function"),
        (
            "string-equal",
            "integer-equal",
            "3:3: integer-equal takes integer as argument 1, not string",
        ),
        (" MustBePresent=\"false\"", "", "lacks the attribute MustBePresent"),
        ("MustBePresent=", "Isuer=\"a\" MustBePresent=", "unknown attribute Isuer"),
        ("</Rule>", "<Conditon/></Rule>", "unexpected <Conditon> in <Rule>"),
        ("</Rule>", "<Target/></Rule>", "more than one <Target>"),
        ("</AnyOf>", "<AllOf/></AnyOf>", "<AllOf> needs at least one <Match>"),
        ("\"Permit\"", "\"permit\"", "Effect must be Permit or Deny"),
        ("deny-overrides", "deny-overides", "no combining algorithm"),
        (NS, "urn:oasis:names:tc:xacml:2.0:policy:schema:os", "not in the XACML 3.0 namespace"),
        (
            "<Policy ",
            "<!DOCTYPE p [<!ENTITY e SYSTEM \"e.xml\">]><Policy ",
            "1:1: a DOCTYPE is not allowed",
        ),
    ] {
        let error = refusal(&text.replace(from, to));
        assert!(error.contains(expected), "{error}");
    }
    assert!(refusal(&permit_if(&literal("integer", "1"))).contains("must be boolean, not integer"));
}

#[test]
fn deep_nesting_is_refused_not_followed() {
    let negated = |times| {
        let open = format!(r#"<Apply FunctionId="{F1}not">"#).repeat(times);
        permit_if(&format!("{open}{}{}", literal("boolean", "true"), "</Apply>".repeat(times)))
    };
    assert_eq!(decide(&negated(96), ""), "Permit");
    assert!(refusal(&negated(97)).contains("nest over 100 deep"));
    assert!(refusal(&negated(50_000)).contains("nest over 100 deep"));
}

#[test]
fn no_truncation_of_a_policy_loads() {
    let text = readers();
    assert!((0..text.len()).all(|end| Policy::load(&text.as_bytes()[..end]).is_err()));
}

#[test]
fn attributes_and_namespaces_are_bounded() {
    let with = |name: &str, count| {
        let extra: String = (0..count).map(|n| format!(" {name}{n} = '\"/>'")).collect();
        Policy::load(readers().replace("<Rule ", &format!("<!-- <a> --><Rule{extra} ")).as_bytes())
    };
    assert!(with("a", 126).is_ok() && with("xmlns:p", 63).is_ok());
    assert!(with("a", 127).unwrap_err().cause.contains("over 128 attributes"));
    assert!(with("xmlns:p", 64).unwrap_err().cause.contains("over 64 namespaces"));
}

#[test]
fn an_older_version_of_xacml_is_named() {
    for (namespace, version) in [
        ("1.0:policy", "XACML 1.0 or 1.1"),
        ("1.0:context", "XACML 1.0 or 1.1"),
        ("2.0:policy:schema:os", "XACML 2.0"),
        ("2.0:context:schema:cd:04", "XACML 2.0"),
    ] {
        let namespace = format!("urn:oasis:names:tc:xacml:{namespace}");
        let cause = format!("this is {version}, and versions before 3.0 are not read");
        assert!(refusal(&readers().replace(NS, &namespace)).contains(&cause));
        let request = format!(r#"<Request xmlns="{namespace}"><Subject/></Request>"#);
        let error = Request::from_xml(request.as_bytes(), &Arena::default()).unwrap_err();
        assert!(error.message.contains(&cause), "{error}");
    }
    assert!(refusal(&readers().replace("wd-17", "wd-13")).ends_with("schema:wd-13'"));
}
