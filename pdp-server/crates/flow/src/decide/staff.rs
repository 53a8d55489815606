//! Rule 27: a user who acts for the org that owns the app or the resource.

use std::net::{IpAddr, SocketAddr};

use pdp_xacml::Category::AccessSubject;
use pdp_xacml::Quoted;

use super::{Enriched, Flow, Step};
use crate::attribute_ids as id;
use crate::pip::Pip;
use crate::{Observer, Origin};

pub(super) enum Admission<'a> {
    Admitted,
    /// With the reason.
    Denied(&'a str),
}

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    /// Adds the user's roles for `org`, or gives the reason to deny.
    pub(super) fn admit_staff(
        &mut self,
        org: &str,
        enriched: &Enriched<'a>,
    ) -> Step<'a, Admission<'a>> {
        let Enriched { resource, subject, .. } = enriched;
        let name = Quoted(org);
        let no_user = || self.reject(format_args!("{} needs a user", id::ACTING_FOR_ORG));
        let user = subject.user.ok_or_else(no_user)?;
        let unknown = || self.fail(format_args!("org {name} is not a known service owner"));
        let service_owner = self.pip.service_owner_org(org)?.ok_or_else(unknown)?;
        let has_party = resource.names_party || resource.names_party_uuid || resource.is_instance();
        if has_party && resource.party.is_none() {
            // An unidentified party could have a secret address.
            return Err(self.reject("the resource party cannot be identified"));
        }

        let owner = match (resource.app, resource.registry_id) {
            (None, Some(id)) => self.pip.owner(id)?,
            (app, _) => app.map(|(org, _)| org),
        };
        if owner != Some(org) {
            return Ok(Admission::Denied(
                self.text(format_args!("org {name} does not own the resource")),
            ));
        }
        let is_inside = |text| {
            ip_address(text)
                .is_some_and(|ip| service_owner.ip_ranges.iter().any(|net| net.contains(&ip)))
        };
        let addresses = self.request.values(AccessSubject, id::IP_ADDRESS);
        match addresses.map(is_inside).reduce(|a, b| a && b) {
            None => {
                return Ok(Admission::Denied(
                    self.text(format_args!("the subject has no {}", id::IP_ADDRESS)),
                ));
            }
            Some(false) => {
                return Ok(Admission::Denied(self.text(format_args!(
                    "the subject's IP address is outside the ranges of org {name}"
                ))));
            }
            Some(true) => {}
        }

        let grants = match service_owner.party.unless_placeholder() {
            Some(party) => self.grants_of(user, subject, party)?,
            None => None,
        };
        let roles = grants.map_or(&[][..], |grants| &grants.roles);
        let needed = &service_owner.secret_address_role;
        if let Some(party) = resource.party
            && self.pip.is_address_secret(party)?
            && !roles.iter().any(|role| role.eq_ignore_ascii_case(needed))
        {
            return Ok(Admission::Denied(self.text(format_args!(
                "the party has a secret address, and the user lacks the role {} for org {name}",
                Quoted(needed)
            ))));
        }
        roles
            .iter()
            .for_each(|role| self.add(Origin::Table("roles"), AccessSubject, id::ORG_ROLE, role));
        Ok(Admission::Admitted)
    }
}

/// Reads one host, as plain text or as XACML's `ipAddress`. A value with a mask is refused, since it
/// names many hosts.
fn ip_address(text: &str) -> Option<IpAddr> {
    let text = text.trim_ascii();
    let bare = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    let address =
        bare.parse().or_else(|_| text.parse::<SocketAddr>().map(|with_port| with_port.ip()));
    address.ok().map(|address| address.to_canonical())
}
