//! One message: its body is read, split into individual requests, and answered in order.

use std::cell::Cell;

use hashbrown::{DefaultHashBuilder, HashMap};
use pdp_xacml::response::Writer;
use pdp_xacml::{
    Arena, Attribute, Attributes, Individual, MAX_STEPS, Outcome, Quoted, References, Request,
    RequestError, RequestErrorKind, Status, StatusCode,
};

use crate::{Format, Route};

/// Once a response is this large, the rest of its batch is Indeterminate.
pub const MAX_RESPONSE_BYTES: usize = 64 << 20;

/// Once a batch has taken this many steps, the rest of it is Indeterminate.
const MAX_BATCH_STEPS: u64 = 5 * MAX_STEPS;

/// A body that is not a JSON request at all.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct Unreadable(RequestError);

/// Whatever decides individual requests.
pub(crate) trait Decider {
    fn decide<'a>(&'a self, route: Route, request: &mut Individual<'a>) -> Outcome<'a>;
}

/// The request lives in one arena, and each decision in another that the next one reuses.
#[derive(Default)]
struct Arenas {
    message: Arena,
    decision: Arena,
}

thread_local! {
    static ARENAS: Cell<Option<Box<Arenas>>> = const { Cell::new(None) };
}

pub(crate) fn answer(
    decider: &impl Decider,
    route: Route,
    format: Format,
    body: &[u8],
    out: &mut Vec<u8>,
) -> Result<(), Unreadable> {
    let mut arenas = ARENAS.take().unwrap_or_default();
    let Arenas { message, decision } = &mut *arenas;
    let request = match format {
        Format::Json => Request::from_json(body, message),
        Format::Xml => Request::from_xml(body, message),
    };
    let answered = match request {
        Err(error) if route == Route::Authorize && error.kind == RequestErrorKind::Malformed => {
            Err(Unreadable(error))
        }
        request => {
            let writer = Writer::new(route.syntax(format), out);
            let mut response = Response { decider, route, format, writer };
            if let Err(error) =
                request.and_then(|request| response.all(&request, message, decision))
            {
                response.refuse(&error, &[]);
            }
            response.writer.finish();
            Ok(())
        }
    };
    message.reset();
    decision.reset();
    ARENAS.set(Some(arenas));
    answered
}

struct Response<'r, D> {
    decider: &'r D,
    route: Route,
    format: Format,
    writer: Writer<'r>,
}

impl<D: Decider> Response<'_, D> {
    /// Answers every individual request. An error here is one of the whole message.
    fn all<'m>(
        &mut self,
        request: &Request<'m>,
        message: &'m Arena,
        arena: &mut Arena,
    ) -> Result<(), RequestError> {
        if request.references.is_empty() {
            self.one(request, request.groups, arena);
            return Ok(());
        }
        let references = References::new(request, message)?;
        let mut steps = 0;
        for reference in request.references {
            steps += arena.steps();
            arena.reset();
            if steps > MAX_BATCH_STEPS || self.writer.bytes() > MAX_RESPONSE_BYTES {
                let cause = "the batch is over the limit on work or response size; split it";
                self.writer
                    .push(&Outcome::indeterminate(Status::new(StatusCode::ProcessingError, cause)));
                continue;
            }
            match references.resolve(reference, arena) {
                Err(error) => self.refuse(&error, &[]),
                Ok(groups) => self.one(request, groups, arena),
            }
        }
        Ok(())
    }

    fn one(&mut self, request: &Request<'_>, groups: &[Attributes<'_>], arena: &Arena) {
        if let Err(error) = self.decide(request, groups, arena) {
            let readable = Individual::readable_part(groups, arena);
            self.refuse(&error, readable.map_or(&[], |part| part.returned()));
        }
    }

    fn decide(
        &mut self,
        request: &Request<'_>,
        groups: &[Attributes<'_>],
        arena: &Arena,
    ) -> Result<(), RequestError> {
        let mut individual = Individual::merge(groups, arena)?;
        match (self.route, self.format) {
            (Route::Standard, _) => individual.list_policies(request.return_policy_id_list),
            (_, Format::Json) => read_as_altinn(individual.attributes_mut(), arena)?,
            (_, Format::Xml) => {}
        }
        self.writer.push(&self.decider.decide(self.route, &mut individual));
        Ok(())
    }

    fn refuse(&mut self, error: &RequestError, attributes: &[Attribute<'_>]) {
        let status = Status::new(self.route.status_of(error.kind), &error.message);
        let mut outcome = Outcome::indeterminate(status);
        outcome.attributes = attributes;
        self.writer.push(&outcome);
    }
}

/// What Altinn's JSON adds to the profile: an attribute id is an absolute URI, and the first entry
/// with an id says whether all of them are returned.
fn read_as_altinn(attributes: &mut [Attribute<'_>], arena: &Arena) -> Result<(), RequestError> {
    if let Some(attribute) = attributes.iter().find(|attribute| !has_scheme(attribute.id)) {
        let message = format!("the AttributeId {} is not an absolute URI", Quoted(attribute.id));
        return Err(RequestError { kind: RequestErrorKind::Invalid, message });
    }
    if attributes.iter().any(|attribute| attribute.include_in_result) {
        let hasher = DefaultHashBuilder::default();
        let mut first =
            HashMap::with_capacity_and_hasher_in(attributes.len(), hasher, arena.bump());
        for attribute in attributes {
            let key = (attribute.category, attribute.id);
            attribute.include_in_result = *first.entry(key).or_insert(attribute.include_in_result);
        }
    }
    Ok(())
}

fn has_scheme(uri: &str) -> bool {
    let mut bytes = uri.bytes();
    bytes.next().is_some_and(|first| first.is_ascii_alphabetic())
        && bytes.find(|&b| !b.is_ascii_alphanumeric() && !b"+-.".contains(&b)) == Some(b':')
}
