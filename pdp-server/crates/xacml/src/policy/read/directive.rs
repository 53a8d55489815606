//! Reads obligations and advice.

use super::{Reader, effect};
use crate::directive::Directive;
use crate::policy::{AssignmentExpression, DirectiveExpression, DirectiveKind};
use crate::text::trim;
use crate::xml::{Element, Result};

/// The two lists that a rule, a policy or a policy set may end with.
#[derive(Default)]
pub(super) struct Directives {
    obligations: Option<Box<[DirectiveExpression]>>,
    advice: Option<Box<[DirectiveExpression]>>,
}

impl Directives {
    pub(super) fn finish(self) -> Box<[DirectiveExpression]> {
        self.obligations.into_iter().chain(self.advice).flatten().collect()
    }
}

impl<'a> Reader<'a> {
    /// Reads a list of obligations or advice. Any other element is an error.
    pub(super) fn directives(&mut self, list: Element<'a>, found: &mut Directives) -> Result<()> {
        let (kind, name, slot) = match list.name() {
            "ObligationExpressions" => {
                (DirectiveKind::Obligation, "ObligationExpression", &mut found.obligations)
            }
            "AdviceExpressions" => (DirectiveKind::Advice, "AdviceExpression", &mut found.advice),
            _ => return Err(list.unexpected()),
        };
        list.once(slot, list.each(name, |element| self.directive(element, kind))?)
    }

    fn directive(
        &mut self,
        element: Element<'a>,
        kind: DirectiveKind,
    ) -> Result<DirectiveExpression> {
        let (id, goes_with) = match kind {
            DirectiveKind::Obligation => ("ObligationId", "FulfillOn"),
            DirectiveKind::Advice => ("AdviceId", "AppliesTo"),
        };
        let id = element.required(id)?;
        let assignments = element.each("AttributeAssignmentExpression", |e| self.assignment(e))?;
        let serialized = self.serializer.and_then(|serialize| {
            let constant: Option<Vec<_>> = assignments.iter().map(|a| a.constant()).collect();
            let mut bytes = Vec::new();
            serialize(&Directive { id, assignments: &constant?, serialized: None }, &mut bytes);
            Some(bytes.into())
        });
        let effect = effect(element, goes_with)?;
        Ok(DirectiveExpression { kind, id: id.into(), effect, assignments, serialized })
    }

    fn assignment(&mut self, element: Element<'a>) -> Result<AssignmentExpression> {
        element.only_attributes(&["AttributeId", "Category", "Issuer"])?;
        Ok(AssignmentExpression {
            id: element.required("AttributeId")?.into(),
            category: element.optional("Category").map(trim).map(Box::from),
            issuer: element.optional("Issuer").map(Box::from),
            expression: self.sole_expression(element, 0)?.expression,
        })
    }
}
