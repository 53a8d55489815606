//! Attribute categories.

use crate::words::is_named;

const ACCESS_SUBJECT: &str = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject";
const ACTION: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:action";
const RESOURCE: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource";
const ENVIRONMENT: &str = "urn:oasis:names:tc:xacml:3.0:attribute-category:environment";

/// The JSON Profile's short names.
const SHORT_NAMES: [(&str, Category<'static>); 8] = [
    ("AccessSubject", Category::AccessSubject),
    ("Action", Category::Action),
    ("Resource", Category::Resource),
    ("Environment", Category::Environment),
    (
        "RecipientSubject",
        Category::Other("urn:oasis:names:tc:xacml:1.0:subject-category:recipient-subject"),
    ),
    (
        "IntermediarySubject",
        Category::Other("urn:oasis:names:tc:xacml:1.0:subject-category:intermediary-subject"),
    ),
    ("Codebase", Category::Other("urn:oasis:names:tc:xacml:1.0:subject-category:codebase")),
    (
        "RequestingMachine",
        Category::Other("urn:oasis:names:tc:xacml:1.0:subject-category:requesting-machine"),
    ),
];

/// An attribute category. The four common ones compare without reading their ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Category<'a> {
    /// Who asks.
    AccessSubject,
    /// What they want to do.
    Action,
    /// What they want to do it to.
    Resource,
    /// The circumstances.
    Environment,
    /// Any other category, by its id. Made by [`Category::from_id`].
    #[non_exhaustive]
    Other(&'a str),
}

impl<'a> Category<'a> {
    /// The category with this id.
    pub fn from_id(id: &'a str) -> Self {
        Category::common(id).unwrap_or(Self::Other(id))
    }

    /// The category's id.
    pub fn id(self) -> &'a str {
        match self {
            Self::AccessSubject => ACCESS_SUBJECT,
            Self::Action => ACTION,
            Self::Resource => RESOURCE,
            Self::Environment => ENVIRONMENT,
            Self::Other(id) => id,
        }
    }
}

impl Category<'static> {
    /// The category with this JSON Profile short name, in any letter case.
    #[inline]
    pub fn from_short_name(name: &str) -> Option<Self> {
        for (short, category) in &SHORT_NAMES {
            if is_named(name, short) {
                return Some(*category);
            }
        }
        None
    }

    fn common(id: &str) -> Option<Self> {
        match id {
            ACCESS_SUBJECT => Some(Self::AccessSubject),
            ACTION => Some(Self::Action),
            RESOURCE => Some(Self::Resource),
            ENVIRONMENT => Some(Self::Environment),
            _ => None,
        }
    }
}

/// A category that a policy owns.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum OwnedCategory {
    Common(Category<'static>),
    Other(Box<str>),
}

impl OwnedCategory {
    pub(crate) fn new(id: &str) -> Self {
        Category::common(id).map_or_else(|| Self::Other(id.into()), Self::Common)
    }

    pub(crate) fn get(&self) -> Category<'_> {
        match self {
            Self::Common(category) => *category,
            Self::Other(id) => Category::Other(id),
        }
    }
}
