use pdp_xacml::{Arena, Combinations, Request};
use serde_json::{Value, json};

use crate::author::*;

const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
const SHELVES: &str =
    r#"<m:r xmlns:m="urn:m"><s><b k="1">x</b><b k="2">y</b></s><s><b k="3">z</b></s></m:r>"#;

/// What a selector finds, or the status message.
fn select(path: &str, content: &str) -> Value {
    let selector = format!(
        r#"<AttributeSelector xmlns:p="urn:m" xmlns:orq="urn:m" Category="{RESOURCE}" Path="{path}" DataType="{XS}string" MustBePresent="false"/>"#
    );
    let policy =
        policy("deny-overrides", "", &[rule("Permit", "", &obligation("o", "Permit", &selector))]);
    let mut result = result(&policy, &json!({"Request": {"Resource": {"Content": content}}}));
    if result["Decision"] != "Permit" {
        return result["Status"]["StatusMessage"].take();
    }
    let assignments =
        result["Obligations"][0]["AttributeAssignment"].as_array().into_iter().flatten();
    assignments.map(|assignment| assignment["Value"].clone()).collect()
}

#[test]
fn a_selector_reads_xml_or_base64_content_in_document_order() {
    assert_eq!(select("/p:r/s/b/text()", SHELVES), json!(["x", "y", "z"]));
    assert_eq!(select("//b[. = 'y' or @k = 3]/@k", SHELVES), json!(["2", "3"]));
    assert_eq!(select("/a/text()", "PGE+aGk8L2E+"), json!(["hi"]));
}

#[test]
fn a_bad_expression_or_content_is_an_error_not_a_panic() {
    for (path, content, cause) in [
        ("//q:b", SHELVES, "prefix 'q' is not bound"),
        ("//b[1=2 or-q:b]", SHELVES, "is not bound"),
        ("//b[", SHELVES, "is not valid"),
        ("//b[1=2 orq:b]", SHELVES, "'orq:b]' is not expected"),
        ("//b[@k = 1e3]", SHELVES, "is not expected"),
        ("//b[@k = '1]", SHELVES, "closing quote"),
        ("//b[$k]", SHELVES, "no variables"),
        ("//b/.[1]", SHELVES, "'[' is not expected"),
        ("//b/sibling::b", SHELVES, "no axis 'sibling'"),
        ("//none[ends-with(., 'x')]", SHELVES, "no function 'ends-with'"),
        ("//none[not()]", SHELVES, "wrong number of arguments"),
        ("//none[count(1)]", SHELVES, "count() needs a node set"),
        ("//b | 'x'", SHELVES, "'|' needs a node set"),
        ("count(//b)", SHELVES, "does not select nodes"),
        ("//b", "<a>", "Content is not usable"),
        ("//b", "<!DOCTYPE a><a/>", "DOCTYPE"),
        (&"(".repeat(17), SHELVES, "16 brackets deep"),
    ] {
        let message = select(path, content);
        assert!(message.as_str().is_some_and(|m| m.contains(cause)), "{path}: {message}");
    }
}

#[test]
fn an_expression_that_takes_too_long_is_stopped() {
    let content = format!("<r>{}</r>", r#"<b k="1"/>"#.repeat(2_000));
    assert_eq!(select("//b[@k = 2]/@k", &content), json!([]));
    assert_eq!(select("//b[following::b[1]/@k = 2 or string-length(@k) = 2]", &content), json!([]));
    for path in ["//*[//*[//*]]", "//*/following::*", "/r/b/parent::r[b]", "//*[count(../*) = 0]"] {
        assert!(select(path, &content).as_str().unwrap().contains("could take over"), "{path}");
    }
}

#[test]
fn a_content_selector_spells_each_node_so_that_it_selects_that_node_alone() {
    let spell = |path: &str| {
        let request = format!(
            r#"<Request xmlns="{NS}" xmlns:n="urn:m"><Attributes Category="{RESOURCE}">
            <Content><n:r xmlns=""><s><b/><b/></s><s><b/></s></n:r></Content>
            <Attribute AttributeId="urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector">
            <AttributeValue DataType="urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression" XPathCategory="{RESOURCE}">{path}</AttributeValue>
            </Attribute></Attributes></Request>"#
        );
        let arena = Arena::default();
        let request = Request::from_xml(request.as_bytes(), &arena).unwrap();
        let all = Combinations::new(request.groups, &|_| &[], &arena).unwrap();
        (0..all.count())
            .map(|n| all.nth(n, &arena)[0].attributes[0].value.text.to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(spell("/n:r/s"), ["/n:r/s[1]", "/n:r/s[2]"]);
    assert_eq!(spell("//b"), ["(//b)[1]", "(//b)[2]", "(//b)[3]"]);
}

#[test]
fn not_equal_asks_for_some_node_that_differs() {
    let content = "<a k='1'><s>x</s><s>y</s><or>x</or></a>";
    for (predicate, holds) in [
        ("s != 'x'", true),
        ("not(s != 'x')", false),
        ("or != 'x'", false),
        ("@none != 'x'", false),
        ("none!=s", false),
        ("s != or", true),
        ("or != or or 2 * @k != 2", false),
        ("@k = 1 and s[. != 'x'] = 'y' and 'a!=b' != 'a'", true),
        ("1 != 2 != false()", true),
        ("1 &lt;= 2 != true() or none != false()", false),
    ] {
        let expected = if holds { json!(["1"]) } else { json!([]) };
        assert_eq!(select(&format!("/a[{predicate}]/@k"), content), expected, "{predicate}");
    }
}

/// Checks that each predicate, one a line, holds for the element of `content`.
fn assert_all_hold(content: &str, predicates: &str) {
    for predicate in predicates.lines() {
        let escaped = predicate.trim().replace('<', "&lt;");
        let found = select(&format!("/*[{escaped}]"), content);
        assert!(found.as_array().is_some_and(|it| it.len() == 1), "{predicate}: {found}");
    }
}

#[test]
fn an_order_comparison_asks_for_some_node_wherever_it_stands() {
    for [a, b, c] in [["7", "x", "900"], ["900", "7", "x"], ["x", "900", "7"]] {
        assert_all_hold(
            &format!("<r><n>{a}</n><n>{b}</n><n>{c}</n><m>900</m><m>950</m></r>"),
            "n > 800 and n >= 900 and n < 8 and n <= 7
             800 < n and '900' <= n and 8 > n and '7' >= n
             not(n > 900 or n >= 901 or n < 7 or n <= 6)
             n < m and n >= m and m <= n and not(n > m or m < n)
             not(none < 1 or none >= 1 or n < none or n > 'x')
             n > false() and not(n > true()) and none < true()",
        );
    }
}

#[test]
fn numbers_and_strings_convert_as_the_standard_says() {
    assert_all_hold(
        "<r/>",
        "concat(number('1e3'), number('-'), number('+1'), number('inf')) = 'NaNNaNNaNNaN'
         number(' -.5 ') = -0.5 and number('2.') = 2
         string(1 div 3) = '0.3333333333333333' and string(100000 * 100000) = '10000000000'
         concat(-0, 1 div 0, -1 div 0) = '0Infinity-Infinity'
         round(2.5) = 3 and round(-2.5) = -2 and round(0.49999999999999994) = 0
         1 div round(-0.5) < 0 and 1 div sum(none) > 0
         5 mod -2 = 1 and -5 mod 2 = -1 and 8 div 4 div 2 = 1 and --'2' * 2 + 1 = 5
         substring('12345', 1.5, 2.6) = '234' and substring('12345', -1 div 0) = '12345'
         substring('12345', -1 div 0, 1 div 0) = '' and substring('åb', 2) = 'b'
         translate('--aaa--', 'abca-', 'ABCD') = 'AAA'",
    );
}

#[test]
fn the_document_has_the_nodes_that_the_standard_gives_it() {
    assert_all_hold(
        r#"<!--c--><n:r xmlns:n="urn:m" xmlns="urn:d" xml:lang="nb-NO" k="1"><div xmlns="" xml:id="i"
           xmlns:xml="http://www.w3.org/XML/1998/namespace">6<![CDATA[0]]></div><e><![CDATA[]]></e></n:r>"#,
        "count(/node()) = 1 and count(//text()) = 1 and not(*[1.5]) and not(e)
         name() = 'n:r' and local-name() = 'r' and name(@*) = 'xml:lang' and self::p:r
         count(namespace::*) = 3 and count(div/namespace::*) = 2 and namespace::n = 'urn:m'
         name(@k/following::*[1]) = 'div' and not(@k/preceding::node() | @k/node())
         id('x i') = 60 and div[lang('NB')] and namespace::n[lang('nb')] and not(lang('n'))
         div div div = 1 and * * * = 3600",
    );
}

#[test]
fn the_longest_and_the_deepest_expressions_are_evaluated() {
    let deepest = format!("/a{}{}", "[0 or 1 and 1=1&lt;2+1*-.|/a".repeat(16), "]".repeat(16));
    let (sum, signs) = (format!("/a[{}1]", "0+".repeat(250)), format!("/a[{}1]", "-".repeat(500)));
    for path in [deepest, sum, signs, format!("/a{}", "/.".repeat(255))] {
        assert_eq!(select(&path, "<a>0</a>"), json!(["0"]), "{path}");
    }
}

#[test]
fn any_jumble_of_tokens_gives_nodes_or_an_error() {
    let tokens = "/ // . .. @ * b s k p: : :: ( ) [ ] | , - = != &lt; 1 .5 ' 'x' or div é × $ \
                  text() id( count( substring( namespace:: preceding::";
    let tokens: Vec<_> = tokens.split(' ').chain([" "]).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut valid = 0;
    for _ in 0..2_000 {
        let path: String = (0..rng.usize(1..7)).map(|_| *rng.choice(&tokens).unwrap()).collect();
        match select(&path, SHELVES) {
            Value::Array(_) => valid += 1,
            message => assert!(message.to_string().contains("the XPath expression"), "{path}"),
        }
    }
    assert!(valid > 50, "{valid}");
}
