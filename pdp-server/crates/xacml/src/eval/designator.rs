//! Attribute designators (7.3.5) and the current time (10.2.5).

use super::Evaluator;
use super::expression::Evaluated;
use crate::function::{Operand, VALUE_STEPS};
use crate::policy::Designator;
use crate::value::{Moment, Value, reading_steps};
use crate::{Category, DataType, Quoted, Status, StatusCode};

impl<'a> Evaluator<'a, '_> {
    pub(super) fn designator(&mut self, designator: &'a Designator) -> Evaluated<'a> {
        let attributes = self.request.attributes();
        self.spend(self.request.weight() / 4)?;
        let id = Quoted(designator.id());
        let mut bag = self.arena.vec(0);
        for attribute in attributes.iter().filter(|attribute| designator.selects(attribute)) {
            let value = attribute.value;
            self.spend(VALUE_STEPS + reading_steps(value.data_type, value.text))?;
            // The request is at fault, not the policy, so no algorithm may pass over it.
            bag.push(Value::read(value, self.arena).map_err(|invalid| {
                self.abort(StatusCode::SyntaxError, format_args!("attribute {id}: {invalid}"))
            })?);
        }
        if bag.is_empty() && reads_the_clock(designator) {
            let data_type = designator.data_type();
            let now = Moment::at(self.request.now(), data_type).ok_or_else(|| {
                self.abort(StatusCode::ProcessingError, "the system's clock is out of range")
            })?;
            self.spend(VALUE_STEPS)?;
            bag.push(Value::Moment(data_type, now));
        }
        if bag.is_empty() && designator.must_be_present() {
            let cause =
                format_args!("the request lacks the {} attribute {id}", designator.data_type());
            let fault = *self.fault(StatusCode::MissingAttribute, cause);
            return Err(self.arena.bump().alloc(Status { missing: Some(designator), ..fault }));
        }
        Ok(Operand::Bag(bag.into_bump_slice()))
    }
}

/// Whether it asks for `current-time`, `current-date` or `current-dateTime`, from anyone.
fn reads_the_clock(designator: &Designator) -> bool {
    const CURRENT: &str = "urn:oasis:names:tc:xacml:1.0:environment:current-";
    let data_type = designator.data_type();
    matches!(data_type, DataType::Time | DataType::Date | DataType::DateTime)
        && designator.category() == Category::Environment
        && designator.issuer().is_none()
        && designator.id().strip_prefix(CURRENT) == Some(data_type.name())
}
