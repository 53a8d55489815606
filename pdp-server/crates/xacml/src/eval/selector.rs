//! Attribute selectors (7.3.7).

use super::expression::Evaluated;
use super::{Evaluator, Fault};
use crate::function::{Operand, VALUE_STEPS};
use crate::policy::Selector;
use crate::value::{Value, reading_steps};
use crate::xpath::{self, Path, XPathError};
use crate::{AttributeValue, Position, Quoted, StatusCode};

const NAME: &str = "AttributeSelector";

impl<'a> Evaluator<'a, '_> {
    pub(super) fn selector(&mut self, selector: &'a Selector) -> Evaluated<'a> {
        let (position, data_type) = (selector.position(), selector.data_type());
        let path = Path { text: selector.path(), scope: selector.scope() };
        let context = self.context_of(selector)?;
        let texts = xpath::select(self.request, path, context)
            .map_err(|error| self.xpath_fault(NAME, position, &error))?;
        if texts.is_empty() && selector.must_be_present() {
            let cause = format_args!("{NAME} at {position}: {} selects nothing", Quoted(path.text));
            return Err(self.fault(StatusCode::MissingAttribute, cause));
        }
        self.spend(texts.len() * VALUE_STEPS)?;
        let mut bag = self.arena.vec(texts.len());
        for text in texts {
            self.spend(reading_steps(data_type, &text))?;
            let value = AttributeValue::new(data_type, self.arena.copy(&text));
            bag.push(Value::parse(value).map_err(|invalid| {
                let cause = format_args!("{NAME} at {position}: {invalid}");
                self.fault(StatusCode::ProcessingError, cause)
            })?);
        }
        Ok(Operand::Bag(bag.into_bump_slice()))
    }

    /// Finds the expression that `ContextSelectorId` names. It is not needed if the request has no
    /// content.
    fn context_of(&mut self, selector: &'a Selector) -> Result<Option<Path<'a>>, Fault<'a>> {
        let Some(designator) = selector.context() else { return Ok(None) };
        self.spend(self.request.weight() / 4)?;
        if self.request.contents(selector.category()).next().is_none() {
            return Ok(None);
        }
        match self.designator(designator)?.values() {
            [Value::XPath(path)] => Ok(Some(**path)),
            values => {
                let (position, id) = (selector.position(), Quoted(designator.id()));
                let cause =
                    format_args!("{NAME} at {position}: {id} has {} values, not one", values.len());
                Err(self.fault(StatusCode::SyntaxError, cause))
            }
        }
    }

    #[cold]
    pub(super) fn xpath_fault(
        &mut self,
        name: &str,
        at: Position,
        error: &XPathError,
    ) -> Fault<'a> {
        let cause = format_args!("{name} at {at}: {error}");
        if error.is_fatal() {
            self.abort(error.code(), cause)
        } else {
            self.fault(error.code(), cause)
        }
    }
}
