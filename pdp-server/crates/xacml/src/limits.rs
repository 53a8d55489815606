//! Limits on what is read and evaluated. Exceeding one never yields Permit.

/// The size of one policy file, in bytes.
pub const MAX_POLICY_BYTES: usize = 16 << 20;

/// How deeply XML elements, JSON values, expressions or policy sets may nest.
pub const MAX_NESTING: usize = 100;

/// The attribute values in one individual request.
pub const MAX_ATTRIBUTES: usize = 10_000;

/// The text of one individual request, in bytes: each value with its id, issuer and category.
pub const MAX_ATTRIBUTE_BYTES: usize = 4 << 20;

/// The categories and attribute values in one request, of all its decisions together.
pub const MAX_REQUEST_ITEMS: usize = 500_000;

/// The strings, other values, brackets, commas and colons of one JSON document.
pub const MAX_JSON_TOKENS: usize = 5_000_000;

/// The `<` and `=` characters of one XML document, wherever they stand.
pub const MAX_XML_MARKS: usize = 2_000_000;

/// The attributes on one XML element.
pub const MAX_XML_ATTRIBUTES: usize = 128;

/// The namespace prefixes in scope at one XML element.
pub const MAX_XML_NAMESPACES: usize = 64;

/// The pairs of attributes that share an element, in one XML document.
pub const MAX_XML_ATTRIBUTE_PAIRS: usize = 10_000_000;

/// The namespace declarations in one XML document.
pub const MAX_XML_DECLARATIONS: usize = 200_000;

/// The length of a namespace's name, in bytes.
pub const MAX_XML_NAMESPACE_BYTES: usize = 512;

/// The length of one XPath expression, in bytes.
pub const MAX_XPATH_BYTES: usize = 512;

/// The decisions that one request may ask for.
pub const MAX_DECISIONS: usize = 20_000;

/// How many policy references may be followed, one inside the other.
pub const MAX_REFERENCE_DEPTH: usize = 32;

/// The steps of one decision. A step is about one comparison of two short values.
pub const MAX_STEPS: u64 = 10_000_000;
