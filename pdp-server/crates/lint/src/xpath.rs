//! XPath expressions that are not valid. Loading lets them pass, as the standard has them fail
//! only when they are evaluated.

use pdp_xacml::policy::{Child, DirectiveExpression, Expression, Literal, Target};
use pdp_xacml::{Policy, Position, XPathScope, xpath};

use crate::Code;
use crate::diagnostic::Finding;

pub(crate) fn check(policy: &Policy, findings: &mut Vec<Finding>) {
    Walk(findings).policy(policy);
}

struct Walk<'a>(&'a mut Vec<Finding>);

impl Walk<'_> {
    fn policy(&mut self, policy: &Policy) {
        self.target(policy.target());
        self.directives(policy.directives(), policy.position());
        for variable in policy.variables() {
            self.expression(&variable.expression, policy.position());
        }
        for child in policy.children() {
            match child {
                Child::Policy(inner) => self.policy(inner),
                Child::Rule(rule) => {
                    self.target(&rule.target);
                    self.directives(&rule.directives, rule.position);
                    rule.condition.iter().for_each(|it| self.expression(it, rule.position));
                }
                Child::Reference(_) => {}
            }
        }
    }

    fn target(&mut self, target: &Target) {
        for it in target.matches() {
            self.literal(&it.literal, it.position);
            self.expression(&it.bag, it.position);
        }
    }

    fn directives(&mut self, directives: &[DirectiveExpression], around: Position) {
        for assignment in directives.iter().flat_map(|directive| &directive.assignments) {
            self.expression(&assignment.expression, around);
        }
    }

    /// A literal has no position of its own, so it gets that of what is `around` it.
    fn expression(&mut self, expression: &Expression, around: Position) {
        match expression {
            Expression::Literal(it) => self.literal(it, around),
            Expression::Selector(it) => self.validate(it.path(), it.scope(), it.position()),
            Expression::Apply(apply) => {
                apply.arguments.iter().for_each(|it| self.expression(it, apply.position));
            }
            _ => {}
        }
    }

    fn literal(&mut self, literal: &Literal, position: Position) {
        let value = literal.lexical();
        if let Some(scope) = value.scope {
            self.validate(value.text, scope, position);
        }
    }

    fn validate(&mut self, text: &str, scope: XPathScope<'_>, position: Position) {
        if let Err(error) = xpath::validate(text, scope) {
            self.0.push(Finding::new(Code::InvalidXPath, position, error.to_string()));
        }
    }
}
