//! Responses in XML.

use roxmltree::Node;

use super::{
    AnswerError, Attribute, Decision, Dialect, Directive, Outcome, PolicyReference, Value,
};
use crate::document::{self, elements, text};
use crate::names::{self, XACML};

type Result<T> = std::result::Result<T, AnswerError>;
type Element<'a> = Node<'a, 'a>;

pub(super) fn results(body: &str, dialect: Dialect) -> Result<Vec<Outcome>> {
    let document = document::parse(body).map_err(AnswerError::new)?;
    let root = document.root_element();
    if !root.has_tag_name((XACML, "Response")) {
        return Err(AnswerError(format!("{:?} is not a XACML 3.0 Response", root.tag_name())));
    }
    only(root, &["Result"])?.map(|result| outcome(result, dialect)).collect()
}

fn outcome(result: Element<'_>, dialect: Dialect) -> Result<Outcome> {
    let decisions: Vec<_> = named(result, "Decision").map(text).collect();
    let [decision] = decisions.as_slice() else {
        return Err(AnswerError::new("a Result must have exactly one Decision"));
    };
    let mut outcome = Outcome {
        decision: Decision::from_name(decision.trim())?,
        status: names::OK.to_owned(),
        message: None,
        obligations: Vec::new(),
        advice: Vec::new(),
        attributes: Vec::new(),
        policies: Vec::new(),
    };
    for part in elements(result) {
        match (part.tag_name().namespace(), part.tag_name().name()) {
            (Some(XACML), "Decision") => {}
            (Some(XACML), "Status") => {
                let code = named(part, "StatusCode").next();
                let code = code.ok_or_else(|| AnswerError::new("Status lacks StatusCode"))?;
                outcome.status = required(code, "Value")?.to_owned();
                outcome.message = named(part, "StatusMessage").next().map(text);
            }
            (Some(XACML), "Obligations") => {
                for obligation in only(part, &["Obligation"])? {
                    if dialect == Dialect::Altinn {
                        require_value(obligation, "FulfillOn", outcome.decision.name())?;
                    }
                    outcome.obligations.push(directive(obligation, "ObligationId")?);
                }
            }
            (Some(XACML), "AssociatedAdvice") => {
                for advice in only(part, &["Advice"])? {
                    outcome.advice.push(directive(advice, "AdviceId")?);
                }
            }
            (Some(XACML), "Attributes") => attributes(part, dialect, &mut outcome.attributes)?,
            (Some(XACML), "PolicyIdentifierList") => {
                let listed = only(part, &["PolicyIdReference", "PolicySetIdReference"])?;
                outcome.policies.extend(listed.map(|reference| PolicyReference {
                    is_set: reference.has_tag_name("PolicySetIdReference"),
                    id: text(reference).trim().to_owned(),
                    version: optional(reference, "Version"),
                }));
            }
            _ => return Err(misplaced(part, result)),
        }
    }
    Ok(outcome)
}

fn directive(element: Element<'_>, id: &str) -> Result<Directive> {
    let assignments = only(element, &["AttributeAssignment"])?
        .map(|it| attribute(optional(it, "Category"), it, it))
        .collect::<Result<_>>()?;
    Ok(Directive { id: required(element, id)?.to_owned(), assignments })
}

fn attributes(group: Element<'_>, dialect: Dialect, all: &mut Vec<Attribute>) -> Result<()> {
    let category = required(group, "Category")?;
    for element in only(group, &["Attribute", "Content"])?.filter(|it| it.has_tag_name("Attribute"))
    {
        if dialect == Dialect::Altinn {
            require_value(element, "IncludeInResult", "true")?;
        }
        for value in only(element, &["AttributeValue"])? {
            all.push(attribute(Some(category.to_owned()), element, value)?);
        }
    }
    Ok(())
}

fn attribute(
    category: Option<String>,
    element: Element<'_>,
    value: Element<'_>,
) -> Result<Attribute> {
    Ok(Attribute {
        category,
        id: required(element, "AttributeId")?.to_owned(),
        issuer: optional(element, "Issuer"),
        value: Value {
            data_type: required(value, "DataType")?.to_owned(),
            text: text(value),
            xpath_category: optional(value, "XPathCategory"),
        },
    })
}

fn named<'a>(parent: Element<'a>, name: &'static str) -> impl Iterator<Item = Element<'a>> {
    elements(parent).filter(move |child| child.has_tag_name((XACML, name)))
}

/// The children of `parent`, which must all have one of these names.
fn only<'a>(
    parent: Element<'a>,
    names: &[&str],
) -> Result<impl Iterator<Item = Element<'a>> + use<'a>> {
    let is_known = |child: &Element<'_>| names.iter().any(|&it| child.has_tag_name((XACML, it)));
    match elements(parent).find(|child| !is_known(child)) {
        Some(child) => Err(misplaced(child, parent)),
        None => Ok(elements(parent)),
    }
}

fn misplaced(child: Element<'_>, parent: Element<'_>) -> AnswerError {
    AnswerError(format!("{:?} does not belong in {}", child.tag_name(), parent.tag_name().name()))
}

fn optional(element: Element<'_>, name: &str) -> Option<String> {
    element.attribute(name).map(str::to_owned)
}

fn required<'a>(element: Element<'a>, name: &str) -> Result<&'a str> {
    let missing = || AnswerError(format!("{} lacks {name}", element.tag_name().name()));
    element.attribute(name).ok_or_else(missing)
}

fn require_value(element: Element<'_>, name: &str, value: &str) -> Result<()> {
    match required(element, name)? {
        found if found == value => Ok(()),
        found => {
            Err(AnswerError(format!("{name} is {found:?}, but Altinn's clients need {value}")))
        }
    }
}
