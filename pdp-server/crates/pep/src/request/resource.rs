//! What is asked about.

use super::attributes::Attributes;
use super::id;

/// What is asked about. The default has no attributes.
///
/// The PDP looks up what is left out, such as an instance's task, and trusts what is given. So a
/// [`task`](Self::task) must come from the app's own records, never from the user.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Resource {
    pub(super) attributes: Attributes,
}

/// The party that a resource belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party<'a> {
    /// By Altinn's party id.
    Id(u64),
    /// By party uuid.
    Uuid(&'a str),
    /// By organization number.
    Organization(&'a str),
    /// By national id number. Only [`Route::Authorize`](crate::Route) accepts it.
    Person(&'a str),
}

impl Resource {
    /// The app `app` of the service owner `org`.
    pub fn app(org: &str, app: &str) -> Self {
        Self::default().with(id::ORG, org).with(id::APP, app)
    }

    /// A resource of the resource registry.
    pub fn registry(resource_id: &str) -> Self {
        Self::default().with(id::RESOURCE, resource_id)
    }

    /// Narrows to the instance `uuid`, which the party `party_id` owns.
    #[must_use]
    pub fn instance(self, party_id: u64, uuid: &str) -> Self {
        self.with(id::INSTANCE, &format!("{party_id}/{uuid}")).party(Party::Id(party_id))
    }

    /// Narrows to a data element, from which the PDP finds the instance.
    #[must_use]
    pub fn data_element(self, data_id: &str) -> Self {
        self.with(id::DATA_ELEMENT, data_id)
    }

    /// Narrows to a task of the app's process.
    #[must_use]
    pub fn task(self, task: &str) -> Self {
        self.with(id::TASK, task)
    }

    /// Narrows to what belongs to `party`.
    #[must_use]
    pub fn party(self, party: Party<'_>) -> Self {
        match party {
            Party::Id(party_id) => self.with(id::PARTY, &party_id.to_string()),
            Party::Uuid(uuid) => self.with(id::PARTY_UUID, uuid),
            Party::Organization(number) => self.with(id::ORGANIZATION, number),
            Party::Person(national_id) => self.with(id::PERSON, national_id),
        }
    }

    /// Adds a string attribute. Repeat an id to form a bag.
    #[must_use]
    pub fn with(mut self, attribute_id: &str, value: &str) -> Self {
        self.attributes.push(attribute_id, value);
        self
    }
}
