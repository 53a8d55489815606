//! Regular expressions, where XML Schema's syntax and others part ways.

use crate::functions_notation::{Setting, check};

/// A pattern that is compiled at load, and the same one compiled when it is evaluated.
fn both_ways(pattern: &str, text: &str) -> [String; 2] {
    [format!("'{pattern}'"), format!("(string-concatenate '{pattern}' '')")].map(|first| {
        Setting::default().evaluate(&format!("(string-regexp-match {first} '{text}')"))
    })
}

#[test]
fn patterns_mean_what_xml_schema_says() {
    // The pattern, a text that it matches and one that it does not.
    let table = [
        ("b", "abc", "B"),
        ("^a|b$", "ax", "xa\nb\n"),
        ("^.$", "😀", "\n"),
        ("^.$", "\u{2028}", "\r"),
        ("^$", "", " "),
        ("^(a|)$", "", "b"),
        ("^(?:ab){2,3}?$", "abab", "ab"),
        ("^a{2}b{1,}c{0}$", "aabb", "aabc"),
        ("^a b#$", "a b#", "ab"),
        (r"^\^\$\.\-\\\t$", "^$.-\\\t", "^$x-\\\t"),
        (r"^\s$", "\r", "\u{A0}"),
        (r"^\S$", "\u{A0}", " "),
        (r"^\d$", "٣", "½"),
        (r"^\w+$", "å+$1", "a_b"),
        (r"^\W$", "_", "a"),
        (r"^\i\c*$", "_a-1.:", "1a"),
        (r"^\I\C$", "1 ", "a "),
        (r"^\p{Lu}\P{Lu}$", "Åå", "ÅÅ"),
        (r"^\p{Sc}\p{Cn}$", "€\u{378}", "€a"),
        (r"^\p{IsBasicLatin}\p{IsLatin-1Supplement}$", "aå", "åa"),
        (r"^\P{IsGreek}$", "a", "α"),
        ("^[a-z-[aeiou]]$", "b", "e"),
        ("^[a-z-[a-f-[c]]]$", "c", "d"),
        ("^[^a-z-[0-9]]$", "A", "5"),
        ("^[a-z-[^b]]$", "b", "a"),
        (r"^[^\S]$", " ", "a"),
        (r"^[\w-[\d]]$", "a", "1"),
        ("^[a-[a]]?$", "", "a"),
        ("^[a&&b]$", "&", "c"),
        ("^[a~~b^]$", "^", "c"),
        ("^[-a][a-]$", "--", "bb"),
        ("^[a-c-e]$", "-", "d"),
        (r"^[\--/]$", ".", "0"),
    ];
    for (pattern, matching, other) in table {
        assert_eq!(both_ways(pattern, matching), ["true"; 2], "{pattern} on {matching:?}");
        assert_eq!(both_ways(pattern, other), ["false"; 2], "{pattern} on {other:?}");
    }
}

#[test]
fn other_syntax_is_refused() {
    let patterns = r"( a) [a [] [^] [b-a] [a-\d] [[:alpha:]] [a-[b]c] * a** a*+ a{ a{,1} a{2,1} a{+1}
        a{99999999999} ] } \ (a)\1 \b \A \x41 \/ \pL \p{Greek} \p{IsNothing} \p{} (?i)a (?=a)";
    for pattern in patterns.split_whitespace() {
        let [literal, computed] = both_ways(pattern, "a");
        assert!(literal.starts_with("refused: the regular expression has"), "{pattern}: {literal}");
        assert!(computed.starts_with("ProcessingError: "), "{pattern}: {computed}");
    }
    check(r"(string-regexp-match 'å(a)\1' '') => refused: …back-reference…at character 6");
}

#[test]
fn a_group_of_another_dialect_is_refused_by_its_name() {
    for (group, name) in [
        ("(?=a)", "a look-ahead"),
        ("(?!a)", "a look-ahead"),
        ("(?<=a)", "a look-behind"),
        ("(?<!a)", "a look-behind"),
        ("(?<n>a)", "a named group"),
        ("(?P<n>a)", "a named group"),
        ("(?P=n)", "a back-reference"),
        ("(?R)", "a recursive group"),
        ("(?>a)", "an atomic group"),
        ("(?#a)", "a comment group"),
        ("(?(1)a)", "a conditional group"),
        ("(?i)", "an inline flag"),
        ("(?-i:a)", "an inline flag"),
        ("(?", "a '(?' group other than '(?:'"),
    ] {
        let cause = format!("has {name}, which is not supported, at character 2");
        for message in both_ways(&format!("^{group}"), "a") {
            assert!(message.contains(&cause), "{group}: {message}");
        }
    }
}

#[test]
fn every_category_is_known() {
    let names = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc \
                 Sk So C Cc Cf Co Cn";
    for name in names.split(' ') {
        let expected = matches!(name, "L" | "Ll");
        check(&format!(r"(string-regexp-match '\p{{{name}}}' 'a') => {expected}"));
    }
}

#[test]
fn other_types_are_matched_as_they_are_written() {
    check(
        r"(anyURI-regexp-match '^urn:' anyURI'urn:a') => true
          (ipAddress-regexp-match '^10\..*:80$' ipAddress'10.0.0.1:80') => true
          (dnsName-regexp-match '\.no$' dnsName'a.NO') => false
          (rfc822Name-regexp-match '@B' rfc822Name'a@B.no') => true
          (x500Name-regexp-match ', O=' x500Name'CN=a, O=b') => true",
    );
}

#[test]
fn patterns_in_bags_and_variables_are_compiled_and_stay_strings() {
    let variables = [("good", "'^a'"), ("bad", "'('"), ("both", "(string-bag $good $bad)")];
    let variables = variables.map(|(id, body)| (id.to_owned(), body.to_owned())).into();
    Setting { variables, ..Setting::default() }.check(
        "(any-of #string-regexp-match $both 'a') => refused: the regular expression has…
         (and (string-regexp-match $good 'a') (string-equal '^a' $good) (string-is-in $good $both)) => true
         (any-of #string-regexp-match (map #string-normalize-space (string-bag 'x' 'a')) 'a') => true",
    );
}

#[test]
fn a_pattern_over_a_limit_is_refused_or_ends_the_decision() {
    let deep = format!("{}a{}", "(".repeat(33), ")".repeat(33));
    let subtracted = format!("{}[a]{}", "[a-".repeat(32), "]".repeat(32));
    for (pattern, cause) in [
        ("a".repeat(16_385).as_str(), "longer than"),
        (&deep, "nests over"),
        (&subtracted, "nests over"),
        ("((a{1000}){1000}){1000}", "compiles to over"),
    ] {
        let [literal, computed] = both_ways(pattern, "a");
        assert!(literal.starts_with("refused") && literal.contains(cause), "{literal}");
        assert!(computed.starts_with("aborted") && computed.contains(cause), "{computed}");
    }
    let deepest = format!("{}a{}", "(b|c?".repeat(32), ")+".repeat(32));
    assert_eq!(both_ways(&deepest, "a"), ["true"; 2]);
    assert_eq!(both_ways(r"^\w{1,255}$", "blåbær"), ["true"; 2]);
    assert_eq!(both_ways("^(a+)+$", &format!("{}b", "a".repeat(5000))), ["false"; 2]);
}
