//! Attribute values, equal when their data type says so.

use std::fmt;

use super::temporal;
use crate::names;

/// Where XACML 1.0 and 2.0 had their two duration types.
const OLD_DURATIONS: &str = "http://www.w3.org/TR/2002/WD-xquery-operators-20020816#";

/// A value as it was written. `==` compares by data type, so `27.50` equals `27.5`.
#[derive(Debug, Clone)]
pub struct Value {
    /// The data type's id.
    pub data_type: String,
    /// The text.
    pub text: String,
    /// The category that an `xpathExpression` looks into.
    pub xpath_category: Option<String>,
}

impl Value {
    /// A value of the data type with this id.
    pub fn new(data_type: &str, text: &str) -> Self {
        Self { data_type: data_type.to_owned(), text: text.to_owned(), xpath_category: None }
    }

    /// One spelling for all texts that mean the same, or `None` if the text is not of its type.
    pub fn canonical(&self) -> Option<String> {
        let name = self.data_type.strip_prefix(OLD_DURATIONS);
        let text = self.text.trim_matches([' ', '\t', '\r', '\n']);
        match name.unwrap_or_else(|| names::short_data_type(&self.data_type)) {
            "boolean" => match text {
                "true" | "1" => Some("true".to_owned()),
                "false" | "0" => Some("false".to_owned()),
                _ => None,
            },
            "integer" => text.parse::<i128>().ok().map(|number| number.to_string()),
            "double" => double(text),
            "dateTime" => temporal::date_time(text),
            "date" => temporal::date(text),
            "time" => temporal::time(text),
            "dayTimeDuration" => temporal::day_time_duration(text),
            "yearMonthDuration" => temporal::year_month_duration(text),
            "hexBinary" | "dnsName" | "ipAddress" => Some(text.to_ascii_lowercase()),
            "base64Binary" => Some(text.split_ascii_whitespace().collect()),
            "rfc822Name" => text
                .rsplit_once('@')
                .map(|(local, domain)| format!("{local}@{}", domain.to_ascii_lowercase())),
            "x500Name" => x500_name(text),
            "anyURI" | "xpathExpression" => Some(text.to_owned()),
            _ => Some(self.text.clone()),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.data_type == other.data_type
            && self.xpath_category == other.xpath_category
            && (self.text == other.text
                || self.canonical().is_some_and(|mine| Some(mine) == other.canonical()))
    }
}

impl Eq for Value {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ({}", self.text, names::short_data_type(&self.data_type))?;
        if let Some(category) = &self.xpath_category {
            write!(f, " on {}", names::short_category(category))?;
        }
        f.write_str(")")
    }
}

fn double(text: &str) -> Option<String> {
    if matches!(text, "NaN" | "INF" | "-INF") {
        return Some(text.to_owned());
    }
    // Rust also reads `inf` and `nan`, which XML Schema does not.
    let number = text.parse::<f64>().ok().filter(|number| number.is_finite())?;
    // Adding zero turns -0 into 0.
    Some(format!("{:?}", number + 0.0))
}

fn x500_name(text: &str) -> Option<String> {
    let pair = |pair: &str| {
        let (kind, value) = pair.split_once('=')?;
        let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
        Some(format!("{}={value}", kind.trim()).to_lowercase())
    };
    let names = split_unescaped(text, ',').map(|name| {
        let mut pairs = split_unescaped(name, '+').map(pair).collect::<Option<Vec<_>>>()?;
        pairs.sort();
        Some(pairs.join("+"))
    });
    Some(names.collect::<Option<Vec<_>>>()?.join(","))
}

fn split_unescaped(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut escaped, mut quoted) = (false, false);
    text.split(move |character| {
        let is_plain = !escaped;
        escaped = is_plain && character == '\\';
        quoted ^= is_plain && character == '"';
        is_plain && !quoted && character == separator
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_compare_by_their_data_type() {
        // The second text means the same as the first, and the third does not.
        for (name, text, same, other) in [
            ("string", "read", "read", "read "),
            ("string", "read", "read", "Read"),
            ("boolean", "true", " 1", "false"),
            ("integer", "7", "+007", "7.0"),
            ("double", "27.50", "2.75E1", "27.51"),
            ("double", "INF", " INF", "inf"),
            (
                "dateTime",
                "2002-03-22T20:00:00-05:00",
                "2002-03-23T01:00:00.0Z",
                "2002-03-23T01:00:00",
            ),
            ("dateTime", "2002-02-28T24:00:00Z", "2002-03-01T00:00:00Z", "2002-03-01T00:00:00.1Z"),
            ("date", "2002-03-22Z", "2002-03-22+00:00", "2002-03-22-01:00"),
            ("time", "08:00:00-05:00", "13:00:00Z", "08:00:00Z"),
            ("time", "08:00:00-24:53", "08:00:00-24:53", "08:00:00-24:54"),
            ("dayTimeDuration", "P1DT2H", "PT25H59M60.0S", "-P1DT2H"),
            ("dayTimeDuration", "PT0S", "-P0D", "P"),
            ("yearMonthDuration", "-P1Y2M", "-P14M", "P14M"),
            ("hexBinary", "0bf7", "0BF7", "0BF8"),
            ("base64Binary", "c3VyZS4=", "c3Vy ZS4=", "C3VyZS4="),
            ("rfc822Name", "Anne@sun.com", "Anne@SUN.COM", "anne@sun.com"),
            ("x500Name", "cn=A B+ou=x, c=US", "OU=x+CN=a b,C=us", "c=US, cn=A B+ou=x"),
            ("anyURI", "http://a/b", " http://a/b\n", "http://a/B"),
        ] {
            let value = |text| Value::new(names::data_type(name), text);
            assert_eq!(value(text), value(same));
            assert_ne!(value(text), value(other));
        }
        let five = |name| Value::new(names::data_type(name), "5");
        assert_ne!(five("integer"), five("string"));
    }
}
