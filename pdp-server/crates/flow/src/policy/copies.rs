//! Ids in the data types and under the names by which a policy reads them.

use pdp_xacml::policy::Designator;
use pdp_xacml::{AttributeValue, DataType, Individual};

use crate::attribute_ids as id;
use crate::ids::Form;

/// Whether `designator` reads an id by another type or name than the flow gives it.
pub(super) fn needs_copy(designator: &Designator) -> bool {
    designator.id() == id::LEGACY_ORG_NUMBER
        || (designator.data_type() != DataType::String && Form::of(designator.id()).is_some())
}

/// A copy of `request` that also has its ids as each of `designators` reads them.
#[cold]
pub(crate) fn with_copies<'a>(
    request: &Individual<'a>,
    designators: impl Iterator<Item = &'a Designator>,
) -> Individual<'a> {
    let mut wanted = hashbrown::HashSet::new_in(request.arena().bump());
    let mut copy = request.clone();
    for designator in designators.filter(|it| needs_copy(it)) {
        let (category, id, data_type) =
            (designator.category(), designator.id(), designator.data_type());
        // Past the limit, the evaluation that follows ends as Indeterminate.
        if !wanted.insert((category, id, data_type))
            || !request.arena().spend(request.attributes().len())
        {
            continue;
        }
        let of =
            |id| request.attributes().iter().filter(move |a| (a.category, a.id) == (category, id));
        let retyped = of(id).filter(|_| data_type != DataType::String);
        // An organization number has two attribute ids, and the older one need not be sent.
        let sent = request.values(category, id).next();
        let renamed = of(id::ORG_NUMBER)
            .filter(|a| id == id::LEGACY_ORG_NUMBER && Some(a.value.text) != sent);
        for given in retyped.chain(renamed) {
            let mut attribute = *given;
            attribute.id = id;
            attribute.value = AttributeValue::new(data_type, given.value.text);
            if attribute.value.is_valid() {
                copy.push(attribute);
            }
        }
    }
    copy
}
