//! Reads the leaves of expressions: values, designators, selectors and the names of functions.

use std::sync::Arc;

use hashbrown::HashSet;

use super::Reader;
use crate::category::OwnedCategory;
use crate::pattern::Patterns;
use crate::policy::{Designator, Literal, Selector, pool};
use crate::text::trim;
use crate::xml::{Element, Result};
use crate::{AttributeValue, DataType, Function, MAX_POLICY_BYTES, Quoted};

/// The bytes of namespaces in scope, summed over the XPath expressions of a file. Each expression
/// sees every declaration around it, so a small file could otherwise take much time and memory.
const MAX_SCOPE_BYTES: usize = 4 * MAX_POLICY_BYTES;

/// What the leaves of one file have in common.
#[derive(Default)]
pub(super) struct Shared {
    pub(super) patterns: Patterns,
    scopes: HashSet<Arc<str>>,
    scope_bytes: usize,
}

impl Reader<'_> {
    pub(super) fn literal(&mut self, element: Element<'_>) -> Result<Literal> {
        let text = element.text()?;
        match element.data_type()? {
            DataType::XPathExpression => {
                Ok(Literal::xpath(trim(&text), self.scope(element, "XPathCategory")?))
            }
            data_type => Literal::new(AttributeValue::new(data_type, &text))
                .map_err(|invalid| element.error(invalid)),
        }
    }

    pub(super) fn designator(&mut self, element: Element<'_>) -> Result<Arc<Designator>> {
        self.designator_of_type(element, element.data_type()?)
    }

    pub(super) fn designator_of_type(
        &mut self,
        element: Element<'_>,
        data_type: DataType,
    ) -> Result<Arc<Designator>> {
        // SubjectCategory is left over from XACML 2.0 in converted policies, and says nothing.
        only(
            element,
            &["Category", "AttributeId", "DataType", "Issuer", "MustBePresent", "SubjectCategory"],
        )?;
        Ok(self.intern(Designator {
            category: OwnedCategory::new(element.required("Category")?),
            id: element.required("AttributeId")?.into(),
            data_type,
            issuer: element.optional("Issuer").map(Box::from),
            must_be_present: must_be_present(element)?,
        }))
    }

    pub(super) fn selector(&mut self, element: Element<'_>) -> Result<Selector> {
        only(element, &["Category", "ContextSelectorId", "Path", "DataType", "MustBePresent"])?;
        let category = element.required("Category")?;
        let data_type = element.data_type()?;
        if data_type == DataType::XPathExpression {
            return Err(element.error("<AttributeSelector> cannot select an xpathExpression"));
        }
        let context = element.optional("ContextSelectorId").map(|id| {
            self.intern(Designator {
                category: OwnedCategory::new(category),
                id: trim(id).into(),
                data_type: DataType::XPathExpression,
                issuer: None,
                must_be_present: true,
            })
        });
        Ok(Selector {
            path: element.required("Path")?.into(),
            scope: self.scope(element, "Category")?,
            data_type,
            context,
            must_be_present: must_be_present(element)?,
            position: self.position(element),
        })
    }

    fn intern(&mut self, designator: Designator) -> Arc<Designator> {
        if let Some(known) = self.interned.get(&designator) {
            return known.clone();
        }
        let designator = pool::designator(designator);
        self.interned.insert(designator.clone());
        self.designators.push(designator.clone());
        designator
    }

    fn scope(&mut self, element: Element<'_>, category_attribute: &str) -> Result<Arc<str>> {
        if cfg!(not(feature = "xpath")) {
            return Err(element.error(crate::xpath::XPathError::Unavailable));
        }
        let packed = element.xpath_scope(category_attribute)?;
        self.shared.scope_bytes += packed.len();
        if self.shared.scope_bytes > MAX_SCOPE_BYTES {
            return Err(element.error(format_args!(
                "the XPath expressions have over {MAX_SCOPE_BYTES} bytes of namespaces in scope"
            )));
        }
        Ok(self.shared.scopes.get_or_insert_with(packed.as_str(), |packed| packed.into()).clone())
    }
}

/// The function that an attribute of `element` names.
pub(super) fn function(element: Element<'_>, attribute: &str) -> Result<&'static Function> {
    let id = element.required(attribute)?;
    Function::find(id).ok_or_else(|| element.error(format_args!("unknown function {}", Quoted(id))))
}

/// The function of a `<Function>`.
pub(super) fn function_argument(element: Element<'_>) -> Result<&'static Function> {
    only(element, &["FunctionId"])?;
    function(element, "FunctionId")
}

/// Refuses children, and attributes other than these.
fn only(element: Element<'_>, attributes: &[&str]) -> Result<()> {
    element.only_attributes(attributes)?;
    element.children().next().map_or(Ok(()), |child| Err(child?.unexpected()))
}

fn must_be_present(element: Element<'_>) -> Result<bool> {
    element.required("MustBePresent").and(element.flag("MustBePresent"))
}
