//! Rules 5 to 9 and 25: complete the resource.

use pdp_xacml::{Attribute, AttributeValue, Category, Individual, Quoted};
use uuid::Uuid;

use super::{Flow, Ids, Step};
use crate::attribute_ids as id;
use crate::ids::{Known, LONG_FORM, is_placeholder, parse_uuid};
use crate::pip::{PartyKey, Pip};
use crate::{InstanceId, Observer, Origin, PartyId, Route};

/// The completed resource.
#[derive(Clone, Copy)]
pub(super) struct Resource<'a> {
    /// The org and the app.
    pub(super) app: Option<(&'a str, &'a str)>,
    pub(super) registry_id: Option<&'a str>,
    pub(super) party: Option<PartyId>,
    /// Whether there is a `partyid` at all, if only the placeholder 0.
    pub(super) names_party: bool,
    /// Whether there is a `party:uuid`, which need not have found its party.
    pub(super) names_party_uuid: bool,
    /// The names by which a delegation may know the instance.
    pub(super) instance_names: [Option<&'a str>; 3],
}

impl Resource<'_> {
    pub(super) fn is_instance(&self) -> bool {
        self.instance_names.iter().any(Option::is_some)
    }
}

/// The first value of each attribute, whatever its data type.
#[derive(Default)]
pub(super) struct Given<'a> {
    any: bool,
    resource: Option<&'a str>,
    org: Option<&'a str>,
    app: Option<&'a str>,
    app_resource: Option<&'a str>,
    instance: Option<&'a str>,
    resource_instance: Option<&'a str>,
    data: Option<&'a str>,
    task: Option<&'a str>,
    end_event: Option<&'a str>,
    party: Option<&'a str>,
    party_uuid: Option<&'a str>,
    person_id: Option<&'a str>,
    org_number: Option<&'a str>,
    legacy_org_number: Option<&'a str>,
}

impl<'a> Given<'a> {
    #[inline]
    pub(super) fn note(&mut self, known: Option<Known>, text: &'a str) {
        self.any = true;
        let Some(known) = known else { return };
        let slot = match known {
            Known::Resource => &mut self.resource,
            Known::Org => &mut self.org,
            Known::App => &mut self.app,
            Known::AppResource => &mut self.app_resource,
            Known::InstanceId => &mut self.instance,
            Known::ResourceInstanceId => &mut self.resource_instance,
            Known::DataId => {
                // An empty data id counts too. Ignoring it would widen the question to the whole party.
                self.data.get_or_insert(text);
                return;
            }
            Known::Task => &mut self.task,
            Known::EndEvent => &mut self.end_event,
            Known::PartyId => &mut self.party,
            Known::PartyUuid => &mut self.party_uuid,
            Known::PersonId => &mut self.person_id,
            Known::OrgNumber => &mut self.org_number,
            Known::LegacyOrgNumber => &mut self.legacy_org_number,
            _ => return,
        };
        // As in Altinn, an empty value counts as none.
        *slot = slot.or(Some(text).filter(|text| !text.is_empty()));
    }

    fn long_form_instance(&self) -> Option<InstanceId> {
        self.resource_instance?.strip_prefix(LONG_FORM)?.parse().ok()
    }
}

/// Whether `request` names an app, an app instance or a registry resource.
pub(crate) fn names_altinn_resource(request: &Individual<'_>) -> bool {
    let given = Ids::of(request).resource;
    given.resource.or(given.instance).or(given.data).or(given.org.and(given.app)).is_some()
        || given.long_form_instance().is_some()
}

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    pub(super) fn complete_resource(&mut self, given: &mut Given<'a>) -> Step<'a, Resource<'a>> {
        if !given.any {
            return Err(self.reject("the request has no resource attribute"));
        }
        let named_app = self.named_app(given)?;
        let registry_id = given.resource.filter(|_| named_app.is_none());
        let instance = self.app_instance(given)?;
        let instance = self.instance_of_data(given, instance)?;
        let mut party = self.party_id(given.party)?;
        self.add_other_names(given, instance);

        if let Some(instance) = instance {
            if given.party.is_some() && party != Some(instance.owner) {
                let cause =
                    format_args!("{} is not the owner of instance {instance}", id::PARTY_ID);
                return Err(self.reject(cause));
            }
            party = Some(instance.owner);
            let has_app = named_app.is_some() || given.org.and(given.app).is_some();
            let has_state =
                given.task.or(given.end_event).is_some() || given.app_resource == Some("events");
            let is_complete =
                given.party.is_some() && if has_app { has_state } else { registry_id.is_some() };
            // The caller cannot vouch for the app of a data element.
            if !is_complete || given.data.is_some() {
                self.add_instance(instance, named_app, given)?;
            }
        } else if given.party.is_none() {
            party = self.resource_party(given)?;
            if let Some(party) = party {
                self.add(
                    Origin::Table("parties"),
                    Category::Resource,
                    id::PARTY_ID,
                    self.number(party.0),
                );
            }
        }

        let bare = instance.map(|instance| self.uuid_text(instance.uuid));
        let long = instance.zip(bare).map(|(instance, bare)| {
            self.request.arena().concat(&[LONG_FORM, self.number(instance.owner.0), "/", bare])
        });
        for form in [bare, long].into_iter().flatten() {
            self.add_new(Origin::Request, Category::Resource, id::RESOURCE_INSTANCE_ID, form);
        }
        Ok(Resource {
            app: self.name_app_both_ways(given, named_app),
            registry_id,
            party: party.and_then(PartyId::unless_placeholder),
            names_party: party.is_some() || given.party.is_some(),
            names_party_uuid: given.party_uuid.is_some(),
            instance_names: [given.resource_instance, bare, long],
        })
    }

    /// Adds the usual attribute for an id that came under its other name or spelling.
    fn add_other_names(&mut self, given: &Given<'a>, instance: Option<InstanceId>) {
        let add = |flow: &mut Self, id, value| {
            flow.add_new(Origin::Request, Category::Resource, id, value)
        };
        if let (None, Some(number)) = (given.org_number, given.legacy_org_number) {
            add(self, id::ORG_NUMBER, number);
        }
        match (instance, given.instance) {
            (Some(instance), None) => add(self, id::INSTANCE_ID, self.text(instance)),
            // The owner of a registry resource may have spelt its uuids otherwise, so both stay.
            (None, _) => {
                if let Some(uuid) = given.resource_instance.and_then(parse_uuid) {
                    add(self, id::RESOURCE_INSTANCE_ID, self.uuid_text(uuid));
                }
            }
            _ => {}
        }
    }

    /// Rule 5: the org and the app of `app_<org>_<app>`.
    fn named_app(&self, given: &Given<'a>) -> Step<'a, Option<(&'a str, &'a str)>> {
        let Some(resource) = given.resource else { return Ok(None) };
        let Some(rest) = resource.strip_prefix("app_") else { return Ok(None) };
        let malformed = || self.fail(format_args!("{} is not app_<org>_<app>", Quoted(resource)));
        let (org, app) = rest.split_once('_').ok_or_else(malformed)?;
        // The whole name is compared, since an org that is given may itself hold an underscore.
        let tail = rest.strip_prefix(given.org.unwrap_or(org)).and_then(|it| it.strip_prefix('_'));
        if tail != Some(given.app.unwrap_or(app)) {
            let cause =
                format_args!("{} is not the org and app that the request names", Quoted(resource));
            return Err(self.reject(cause));
        }
        Ok(Some((org, app)))
    }

    /// Rule 6.
    fn app_instance(&self, given: &Given<'a>) -> Step<'a, Option<InstanceId>> {
        let parse = |text: &str| {
            text.parse().map_err(|e| self.fail(format_args!("instance id {}: {e}", Quoted(text))))
        };
        match (given.instance.map(parse).transpose()?, given.long_form_instance()) {
            (Some(a), Some(b)) if a != b => {
                Err(self.reject(format_args!("the request names two instances, {a} and {b}")))
            }
            (a, b) => Ok(a.or(b)),
        }
    }

    /// Rule 25: the instance of the data element, if the request names one, and else `named`.
    fn instance_of_data(
        &mut self,
        given: &Given<'a>,
        named: Option<InstanceId>,
    ) -> Step<'a, Option<InstanceId>> {
        let Some(data) = given.data else { return Ok(named) };
        let uuid = Uuid::try_parse(data).ok().filter(|uuid| !uuid.is_nil());
        let found = uuid.map_or(Ok(None), |uuid| self.pip.data_element(uuid))?;
        let data = Quoted(data);
        let found =
            found.ok_or_else(|| self.fail(format_args!("data element {data} is unknown")))?;
        let bare = given.resource_instance.and_then(parse_uuid);
        if named.is_some_and(|named| named != found) || bare.is_some_and(|bare| bare != found.uuid)
        {
            return Err(
                self.reject(format_args!("data element {data} belongs to another instance"))
            );
        }
        if given.instance.is_none() {
            self.add(
                Origin::Table("instances"),
                Category::Resource,
                id::INSTANCE_ID,
                self.text(found),
            );
        }
        Ok(Some(found))
    }

    /// Rule 7.
    fn add_instance(
        &mut self,
        instance_id: InstanceId,
        named_app: Option<(&'a str, &'a str)>,
        given: &mut Given<'a>,
    ) -> Step<'a, ()> {
        let unknown = || self.fail(format_args!("instance {instance_id} is unknown"));
        let instance = self.pip.instance(instance_id.unless_placeholder().ok_or_else(unknown)?)?;
        let instance = instance.ok_or_else(unknown)?;
        let (org, app) = (&*instance.org, &*instance.app);
        if given.org.is_some_and(|given| given != org)
            || given.app.is_some_and(|given| given != app)
            || named_app.is_some_and(|named| named != (org, app))
        {
            return Err(self.reject(format_args!(
                "instance {instance_id} does not belong to the org and app that the request names"
            )));
        }
        let task = instance.task.as_deref();
        let end_event = instance.end_event.as_deref().filter(|_| task.is_none());
        for (slot, id, value) in [
            (&mut given.org, id::ORG, Some(org)),
            (&mut given.app, id::APP, Some(app)),
            (&mut given.task, id::TASK, task),
            (&mut given.end_event, id::END_EVENT, end_event),
        ] {
            if let (None, Some(value)) = (*slot, value) {
                self.add(Origin::Table("instances"), Category::Resource, id, slot.insert(value));
            }
        }
        if given.party.is_none() {
            let owner = AttributeValue::string(self.number(instance_id.owner.0));
            let mut attribute = Attribute::new(Category::Resource, id::PARTY_ID, owner);
            attribute.include_in_result = true;
            self.push(Origin::Table("instances"), attribute);
        }
        Ok(())
    }

    /// Rule 8.
    fn resource_party(&self, given: &Given<'a>) -> Step<'a, Option<PartyId>> {
        if let Some(number) = given.org_number.or(given.legacy_org_number) {
            return self.organization(number).map(Some);
        }
        if let Some(number) = given.person_id {
            self.allow_person_id()?;
            // The number stays out of the message, which ends up in logs.
            let unknown = || self.fail("the resource's national id number is unknown");
            return self.party_by(number, PartyKey::PersonId)?.map(Some).ok_or_else(unknown);
        }
        match given.party_uuid.map(Uuid::try_parse) {
            Some(Ok(uuid)) => self.party_by_uuid(uuid),
            _ => Ok(None),
        }
    }

    pub(super) fn organization(&self, number: &str) -> Step<'a, PartyId> {
        let unknown =
            || self.fail(format_args!("organization number {} is unknown", Quoted(number)));
        self.party_by(number, PartyKey::OrgNumber)?.ok_or_else(unknown)
    }

    fn party_by<'n>(
        &self,
        number: &'n str,
        key: fn(&'n str) -> PartyKey<'n>,
    ) -> Step<'a, Option<PartyId>> {
        let party = if is_placeholder(number) { None } else { self.pip.party(key(number))? };
        Ok(party.and_then(|party| party.id.unless_placeholder()))
    }

    pub(super) fn allow_person_id(&self) -> Step<'a, ()> {
        if self.route == Route::Decision {
            return Err(self.reject(format_args!("{} is only allowed on authorize", id::PERSON_ID)));
        }
        Ok(())
    }

    /// Rule 9. Gives the org and the app that select the policy.
    fn name_app_both_ways(
        &mut self,
        given: &Given<'a>,
        named_app: Option<(&'a str, &'a str)>,
    ) -> Option<(&'a str, &'a str)> {
        match (given.org, given.app, named_app) {
            (Some(org), Some(app), _) => {
                // Also beside a registry id, since it is the app that selects the policy.
                if named_app.is_none() {
                    let name = self.app_resource_id(org, app);
                    self.add(Origin::Request, Category::Resource, id::RESOURCE, name);
                }
                Some((org, app))
            }
            (.., Some((org, app))) => {
                for (given, id, value) in [(given.org, id::ORG, org), (given.app, id::APP, app)] {
                    if given.is_none() {
                        self.add(Origin::Request, Category::Resource, id, value);
                    }
                }
                named_app
            }
            (.., None) => None,
        }
    }

    pub(super) fn app_resource_id(&self, org: &str, app: &str) -> &'a str {
        self.request.arena().concat(&["app_", org, "_", app])
    }
}
