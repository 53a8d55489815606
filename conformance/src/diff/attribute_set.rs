//! A request as a set of attribute values: what is derived, and what a report describes.

use std::collections::{BTreeMap, BTreeSet};

use pdp_context::Route;
use pdp_context::attribute_ids as id;
use pdp_xacml::{AttributeValue, Category, DataType};
use serde_json::{Value, json};

/// One value of one attribute.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term {
    category: Box<str>,
    pub(super) id: Box<str>,
    pub(super) value: Box<str>,
    data_type: &'static str,
    issuer: Option<Box<str>>,
}

impl Term {
    pub(super) fn new(
        category: Category<'_>,
        id: &str,
        value: AttributeValue<'_>,
        issuer: Option<&str>,
    ) -> Self {
        Self {
            category: category.id().into(),
            id: id.into(),
            value: value.text.into(),
            data_type: value.data_type.id(),
            issuer: issuer.map(Into::into),
        }
    }

    pub(super) fn subject(id: &str, value: impl ToString) -> Self {
        Self::new(Category::AccessSubject, id, AttributeValue::string(&value.to_string()), None)
    }

    pub(super) fn resource(id: &str, value: impl ToString) -> Self {
        Self::new(Category::Resource, id, AttributeValue::string(&value.to_string()), None)
    }

    pub(super) fn category(&self) -> Category<'_> {
        Category::from_id(&self.category)
    }

    pub(super) fn is(&self, category: Category<'_>, id: &str) -> bool {
        self.category() == category && *self.id == *id
    }

    pub(super) fn is_subject(&self) -> bool {
        self.category() == Category::AccessSubject
    }

    pub(super) fn with_value(&self, value: String) -> Self {
        Self { value: value.into(), ..self.clone() }
    }

    fn to_json(&self, route: Route) -> Value {
        // Altinn takes only strings, while the profile wants JSON's own numbers and booleans.
        let typed = match DataType::from_id(self.data_type).filter(|_| route == Route::Standard) {
            Some(DataType::Integer) => self.value.parse::<i64>().ok().map(Value::from),
            Some(DataType::Double) => {
                self.value.parse::<f64>().ok().filter(|n| n.is_finite()).map(Value::from)
            }
            Some(DataType::Boolean) => Some(matches!(&*self.value, "true" | "1").into()),
            _ => None,
        };
        let members = [
            ("AttributeId", Some(json!(self.id))),
            ("Value", typed.or_else(|| Some(json!(self.value)))),
            ("DataType", (self.data_type != DataType::String.id()).then(|| json!(self.data_type))),
            ("Issuer", self.issuer.as_ref().map(|issuer| json!(issuer))),
        ];
        members.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}

/// The attribute values of one request.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct AttributeSet(BTreeSet<Term>);

impl FromIterator<Term> for AttributeSet {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        Self(terms.into_iter().collect())
    }
}

impl AttributeSet {
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.0.iter()
    }

    pub(super) fn with(&self, more: impl IntoIterator<Item = Term>) -> Self {
        self.terms().cloned().chain(more).collect()
    }

    pub(super) fn without(&self, unwanted: impl Fn(&Term) -> bool) -> Self {
        self.terms().filter(|term| !unwanted(term)).cloned().collect()
    }

    pub(super) fn value(&self, category: Category<'_>, id: &str) -> Option<&str> {
        self.terms().find(|term| term.is(category, id)).map(|term| &*term.value)
    }

    pub(super) fn has_any(&self, category: Category<'_>, ids: &[&str]) -> bool {
        ids.iter().any(|id| self.value(category, id).is_some())
    }

    pub(super) fn action(&self) -> Option<&str> {
        self.value(Category::Action, id::ACTION_ID)
    }

    /// The request in the JSON Profile.
    pub(super) fn to_json(&self, route: Route) -> Value {
        let mut by_category = BTreeMap::<_, Vec<_>>::new();
        for term in self.terms() {
            by_category.entry(term.category()).or_default().push(term.to_json(route));
        }
        let mut request = BTreeMap::<_, Vec<_>>::new();
        for (category, attributes) in by_category {
            let (member, entry) = match category {
                Category::AccessSubject => ("AccessSubject", json!({"Attribute": attributes})),
                Category::Action => ("Action", json!({"Attribute": attributes})),
                Category::Resource => ("Resource", json!({"Attribute": attributes})),
                other => ("Category", json!({"CategoryId": other.id(), "Attribute": attributes})),
            };
            request.entry(member).or_default().push(entry);
        }
        json!({"Request": request})
    }
}
