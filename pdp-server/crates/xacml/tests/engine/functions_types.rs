//! The data types: what is valid, what is equal, and how values are written.

use pdp_xacml::DataType;

use crate::functions_notation::{Setting, check};

#[test]
fn only_valid_literals_load() {
    // The type, then valid and invalid texts with `|` between them.
    let table = [
        ("integer", "+1|-0|007|-9223372036854775808", "|1.0|1e3|9223372036854775808|٣"),
        ("double", "1|1.|.5|-1E-3|INF|-INF|NaN", "|.|inf|nan|1e|0x1|1,5"),
        (
            "time",
            "00:00:00|24:00:00|24:00:00.0|23:59:59.999999999000|12:00:00Z|12:00:00-14:00",
            "|24:00:01|24:00:00.1|23:59:60|1:00:00|12:00|12:00:00.|12:00:00z|12:00:00+14:01\
             |12:00:00+01:60|12:00:00+0100|12:00:00.0000000001|+1:00:00|12:00:ææ|12:00:00.+1",
        ),
        (
            "date",
            "2024-02-29|2000-02-29|0001-01-01|-0001-01-01|9999-12-31+14:00|2024-01-01-05:00",
            "2023-02-29|1900-02-29|0000-01-01|-0000-01-01|24-01-01|02024-01-01|+2024-01-01\
             |10000-01-01|2024-1-1|2024-13-01|2024-01-01T00:00:00|20240101",
        ),
        (
            "dateTime",
            "2024-12-31T24:00:00|2024-01-01T00:00:00.5+05:30|-9999-01-01T00:00:00+14:00",
            "2024-01-01|2024-01-01 00:00:00|2024-01-01T00:00|2024-01-01t00:00:00\
             |9999-12-31T24:00:00|2024-01-01T00:00:00ZZ|2024-01-01T00:00:00+01:00Z",
        ),
        (
            "dayTimeDuration",
            "P1D|-PT0.5S|PT100H|P0DT0H0M0S|PT1H1S",
            "P|PT|-P|P1DT|P1M|P1Y|PT1S1H|PT1.5H|P-1D|+P1D|PT1|PT.S|P1W|P999999999999999999D",
        ),
        ("yearMonthDuration", "P1Y|-P13M|P0Y0M", "P|P1D|P1M1Y|P1.5Y|PY|P1YT|P999999999999999999Y"),
        ("hexBinary", "|0aFf", "0|0g|0a ff|+1|æ"),
        ("base64Binary", "|YQ==|Y Q = =|YWJj", "YQ|YQ=|YR==|YQ==YQ==|Y-_j"),
        (
            "rfc822Name",
            r#"a@b.no|a.b+c@b|"a @\"b"@c.no|a@[127.0.0.1]|a@[IPv6:::1]"#,
            r#"|a|@b.no|a@|a@b@c.no|a..b@c.no|a b@c.no|a@b_c.no|a@-b.no|a@b.no.|"a"b"@c.no|"@c.no"#,
        ),
        (
            "x500Name",
            r#"|cn=|cn=a=b|cn="a,b";o=c|OID.2.5.4.3=#0c0161|cn=\C3\A5"#,
            r#"cn|=a|cn=a,|cn=a+|cn=a,,o=b|cn="a|cn="a"b|cn=a"b|cn=\z|cn=\C3|cn=#0|cn=#|1..2=a|c n=a"#,
        ),
        (
            "ipAddress",
            "10.0.0.1|10.0.0.1/255.0.0.0:80-90|10.0.0.1:|10.0.0.1:-80|[::1]|[::1]/[ffff::]:80-",
            "|10.0.0|10.0.0.256|10.0.0.0/8|::1|[::1]/255.0.0.0|10.0.0.1:65536|10.0.0.1:-|a.no",
        ),
        (
            "dnsName",
            "a|a.no.|*.a.no|1a.no:80|a.no:80-90",
            "|a..no|a.*.no|*a.no|a_b.no|-a.no|10.0.0.1|a.no:|a.no:x|a.no:1-2-3",
        ),
    ];
    for (data_type, valid, invalid) in table {
        for (texts, size) in [(valid, "1"), (invalid, "refused: …is not a valid…")] {
            for text in texts.split('|') {
                check(&format!(
                    "({data_type}-bag-size ({data_type}-bag {data_type}'{text}')) => {size}"
                ));
            }
        }
    }
}

#[test]
fn equality_and_sets_go_by_value() {
    let table = [
        ("double", "0", "-0.0", true),
        ("double", "NaN", "NaN", true),
        ("boolean", "1", "true", true),
        ("string", "a", "a ", false),
        ("anyURI", "http://a/", "HTTP://a/", false),
        ("time", "24:00:00", "00:00:00Z", true),
        ("time", "21:30:00+10:30", "06:00:00-05:00", true),
        ("time", "08:00:00+09:00", "17:00:00-06:00", false),
        ("time", "12:00:00.000000001", "12:00:00", false),
        ("date", "2004-12-25-12:00", "2004-12-26+12:00", true),
        ("date", "2004-12-25Z", "2004-12-25+07:00", false),
        ("dateTime", "1999-12-31T24:00:00", "2000-01-01T01:00:00.0+01:00", true),
        ("dayTimeDuration", "P1D", "PT23H59M60S", true),
        ("dayTimeDuration", "-PT0S", "P0D", true),
        ("dayTimeDuration", "-PT0.5S", "PT0.5S", false),
        ("yearMonthDuration", "P1Y", "P12M", true),
        ("hexBinary", "0aff", "0AFF", true),
        ("base64Binary", "YW Jj", "YWJj", true),
        ("base64Binary", "ywjj", "YWJj", false),
        ("rfc822Name", "a@B.NO", "a@b.no", true),
        ("rfc822Name", "A@b.no", "a@b.no", false),
        ("x500Name", "CN = Ola  Nordmann ; C=NO", "cn=ola nordmann,c=no", true),
        ("x500Name", "cn=a+ou=b,c=no", "ou=b + cn=a,c=no", true),
        ("x500Name", "cn=a,ou=b", "ou=b,cn=a", false),
        ("x500Name", "cn=a+ou=b", "cn=a,ou=b", false),
        ("x500Name", r#"cn="a,b""#, r"cn=a\2Cb", true),
        ("x500Name", r"cn=a\,o=b", "cn=a,o=b", false),
        ("x500Name", r"cn=a\+o=b", "cn=a+o=b", false),
        ("x500Name", r"cn=a\\2cb", r"cn=a\,b", false),
        ("x500Name", r"cn=\C3\85se", "cn=åse", true),
        ("x500Name", "OID.2.5.4.3=#130141", "cn=a", true),
        ("x500Name", "cn=#0401ff", r"cn=\#0401ff", false),
    ];
    for (name, a, b, equal) in table {
        let (a, b, size) = (format!("{name}'{a}'"), format!("{name}'{b}'"), 2 - u8::from(equal));
        check(&format!(
            "({name}-equal {a} {b}) => {equal}
             ({name}-is-in {a} ({name}-bag {b})) => {equal}
             ({name}-bag-size ({name}-union ({name}-bag {a}) ({name}-bag {b}))) => {size}"
        ));
    }
}

#[test]
fn conversions_give_canonical_forms() {
    let table = [
        ("boolean", " 1 ", "true"),
        ("integer", "+007", "7"),
        ("double", "100", "1.0E2"),
        ("double", "-0.00125", "-1.25E-3"),
        ("double", "-0", "0.0E0"),
        ("double", "-INF", "-INF"),
        ("double", "NaN", "NaN"),
        ("time", "24:00:00", "00:00:00"),
        ("time", "00:30:00.0500+01:00", "23:30:00.05Z"),
        ("date", "2002-10-10+13:00", "2002-10-09-11:00"),
        ("date", "2002-10-10-12:00", "2002-10-11+12:00"),
        ("date", "2002-10-10-00:30", "2002-10-10-00:30"),
        ("date", "-0044-03-15+00:00", "-0044-03-15Z"),
        ("dateTime", "2023-12-31T23:00:00.0-05:00", "2024-01-01T04:00:00Z"),
        ("dateTime", "2024-02-28T24:00:00", "2024-02-29T00:00:00"),
        ("dateTime", "9999-12-31T23:00:00-05:00", "ProcessingError: …outside the years…"),
        ("dayTimeDuration", "PT36H0M61.50S", "P1DT12H1M1.5S"),
        ("dayTimeDuration", "-PT48H", "-P2D"),
        ("dayTimeDuration", "-PT0.001S", "-PT0.001S"),
        ("dayTimeDuration", "-P0D", "PT0S"),
        ("yearMonthDuration", "-P014M", "-P1Y2M"),
        ("yearMonthDuration", "P24M", "P2Y"),
        ("yearMonthDuration", "P0Y", "P0M"),
        ("anyURI", "HTTP://a/%7e", "HTTP://a/%7e"),
        ("x500Name", "CN=A, O=B", "CN=A, O=B"),
        ("rfc822Name", "A@B.no", "A@B.no"),
        ("ipAddress", "[::0001]:80", "[::0001]:80"),
        ("dnsName", "*.A.no", "*.A.no"),
        ("integer", "1.5", "SyntaxError: integer-from-string at …'1.5' is not a valid integer"),
        ("boolean", "TRUE", "SyntaxError: …"),
        ("dnsName", "a b", "SyntaxError: …"),
    ];
    for (name, text, canonical) in table {
        check(&format!("(string-from-{name} ({name}-from-string '{text}')) => {canonical}"));
    }
}

#[test]
fn an_invalid_value_in_the_request_ends_the_decision_that_reads_it() {
    let attributes = vec![(DataType::Date, "d", "2023-02-29".to_owned())];
    Setting { attributes, ..Setting::default() }.check(
        "date@d => aborted SyntaxError: attribute 'd': '2023-02-29' is not a valid date
         (date-bag-size date@other) => 0",
    );
}
