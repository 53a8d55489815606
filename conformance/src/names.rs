//! The standard's identifiers, and the short names that cases and reports use for them.

/// The namespace of XACML 3.0 documents.
pub const XACML: &str = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17";
/// The category of who asks.
pub const SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
/// The category of what is asked for.
pub const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
/// The category of what is to be done.
pub const ACTION: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:action";
/// The category of the circumstances.
pub const ENVIRONMENT: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:environment";
/// The attribute that names the action.
pub const ACTION_ID: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";
/// The status of a result without an error.
pub const OK: &str = "urn:oasis:names:tc:xacml:1.0:status:ok";

const STATUSES: [(&str, &str); 4] = [
    ("ok", OK),
    ("missing-attribute", "urn:oasis:names:tc:xacml:1.0:status:missing-attribute"),
    ("syntax-error", "urn:oasis:names:tc:xacml:1.0:status:syntax-error"),
    ("processing-error", "urn:oasis:names:tc:xacml:1.0:status:processing-error"),
];

/// Our own short names come first, so that reports use them. The rest are the JSON Profile's.
const CATEGORIES: [(&str, &str); 12] = [
    ("subject", SUBJECT),
    ("resource", RESOURCE),
    ("action", ACTION),
    ("environment", ENVIRONMENT),
    ("AccessSubject", SUBJECT),
    ("Resource", RESOURCE),
    ("Action", ACTION),
    ("Environment", ENVIRONMENT),
    ("RecipientSubject", "urn:oasis:names:tc:xacml:1.0:subject-category:recipient-subject"),
    ("IntermediarySubject", "urn:oasis:names:tc:xacml:1.0:subject-category:intermediary-subject"),
    ("Codebase", "urn:oasis:names:tc:xacml:1.0:subject-category:codebase"),
    ("RequestingMachine", "urn:oasis:names:tc:xacml:1.0:subject-category:requesting-machine"),
];

const DATA_TYPES: [(&str, &str); 17] = [
    ("string", "http://www.w3.org/2001/XMLSchema#string"),
    ("boolean", "http://www.w3.org/2001/XMLSchema#boolean"),
    ("integer", "http://www.w3.org/2001/XMLSchema#integer"),
    ("double", "http://www.w3.org/2001/XMLSchema#double"),
    ("time", "http://www.w3.org/2001/XMLSchema#time"),
    ("date", "http://www.w3.org/2001/XMLSchema#date"),
    ("dateTime", "http://www.w3.org/2001/XMLSchema#dateTime"),
    ("dayTimeDuration", "http://www.w3.org/2001/XMLSchema#dayTimeDuration"),
    ("yearMonthDuration", "http://www.w3.org/2001/XMLSchema#yearMonthDuration"),
    ("anyURI", "http://www.w3.org/2001/XMLSchema#anyURI"),
    ("hexBinary", "http://www.w3.org/2001/XMLSchema#hexBinary"),
    ("base64Binary", "http://www.w3.org/2001/XMLSchema#base64Binary"),
    ("rfc822Name", "urn:oasis:names:tc:xacml:1.0:data-type:rfc822Name"),
    ("x500Name", "urn:oasis:names:tc:xacml:1.0:data-type:x500Name"),
    ("ipAddress", "urn:oasis:names:tc:xacml:2.0:data-type:ipAddress"),
    ("dnsName", "urn:oasis:names:tc:xacml:2.0:data-type:dnsName"),
    ("xpathExpression", "urn:oasis:names:tc:xacml:3.0:data-type:xpathExpression"),
];

fn expand<'a>(table: &[(&'a str, &'a str)], name: &'a str) -> &'a str {
    table.iter().find(|(short, _)| *short == name).map_or(name, |(_, id)| id)
}

fn shorten<'a>(table: &[(&'a str, &'a str)], id: &'a str) -> &'a str {
    table.iter().find(|(_, full)| *full == id).map_or(id, |(short, _)| short)
}

/// Whether `name`, in any letter case, is the short name of a category or a data type.
pub(crate) fn is_short(name: &str) -> bool {
    CATEGORIES.iter().chain(&DATA_TYPES).any(|(short, _)| short.eq_ignore_ascii_case(name))
}

/// The status code with this short name, or else `name` itself.
pub fn status(name: &str) -> &str {
    expand(&STATUSES, name)
}

/// The short name of a status code, or else `id` itself.
pub fn short_status(id: &str) -> &str {
    shorten(&STATUSES, id)
}

/// The category with this short name, or else `name` itself.
pub fn category(name: &str) -> &str {
    expand(&CATEGORIES, name)
}

/// The short name of a category, or else `id` itself.
pub fn short_category(id: &str) -> &str {
    shorten(&CATEGORIES, id)
}

/// The data type with this short name, or else `name` itself.
pub fn data_type(name: &str) -> &str {
    expand(&DATA_TYPES, name)
}

/// The short name of a data type, or else `id` itself.
pub fn short_data_type(id: &str) -> &str {
    shorten(&DATA_TYPES, id)
}
