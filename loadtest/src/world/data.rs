//! The data directory: tables and policy files, written row by row.

use std::io::{self, Write};

use serde_json::json;

use super::folder::Folder;
use super::model::Model;
use super::party::{Actor, Party, system_uuid, user_id};
use super::population::Population;
use super::service::Stage;
use super::{WorldError, policy};

pub(super) fn write(folder: &Folder<'_>, model: &Model) -> Result<(), WorldError> {
    let population = &model.population;
    folder.file("pip/parties.jsonl", |out| parties(out, population))?;
    folder.file("pip/users.jsonl", |out| users(out, population))?;
    folder.file("pip/roles.jsonl", |out| roles(out, population))?;
    folder.file("pip/instances.jsonl", |out| instances(out, model))?;
    folder.file("pip/delegations.jsonl", |out| delegations(out, model))?;
    folder.file("pip/resources.jsonl", |out| resources(out, model))?;
    folder.file("pip/access-lists.jsonl", |out| access_lists(out, model))?;
    for service in &model.services {
        folder.file(&service.policy_path(), |out| policy::write_service(out, service))?;
    }
    for (index, delegation) in model.delegations.iter().enumerate() {
        let Some(service) = model.service(delegation.service) else { continue };
        let path = format!("policies/delegations/{}", delegation_path(index));
        folder.file(&path, |out| {
            policy::write_delegation(out, population.seed, delegation, service)
        })?;
    }
    Ok(())
}

fn delegation_path(index: usize) -> String {
    format!("{:03}/{index:06}.xml", index / 1_000)
}

fn holder(seed: u64, actor: Actor) -> String {
    match actor {
        Actor::User(person) => format!(r#"{{"userId":{}}}"#, user_id(person)),
        Actor::Organization(it) => format!(r#"{{"partyId":{}}}"#, Party::Organization(it).id()),
        Actor::System(it) => format!(r#"{{"systemUser":"{}"}}"#, system_uuid(seed, it)),
    }
}

fn parties(out: &mut impl Write, Population { seed, counts }: &Population) -> io::Result<()> {
    let persons = (0..counts.persons()).map(Party::Person);
    for party in persons.chain((0..counts.organizations()).map(Party::Organization)) {
        let (kind, field) = match party {
            Party::Person(_) => ("person", "personId"),
            Party::Organization(_) => ("organization", "orgNumber"),
        };
        let (id, uuid, number) = (party.id(), party.uuid(*seed), party.number());
        write!(
            out,
            r#"{{"partyId":{id},"type":"{kind}","partyUuid":"{uuid}","{field}":"{number}""#
        )?;
        if let Some(main_unit) = party.main_unit() {
            write!(out, r#","mainUnit":{}"#, main_unit.id())?;
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}

fn users(out: &mut impl Write, population: &Population) -> io::Result<()> {
    (0..population.counts.persons()).try_for_each(|it| {
        writeln!(out, r#"{{"userId":{},"partyId":{}}}"#, user_id(it), Party::Person(it).id())
    })
}

fn roles(out: &mut impl Write, population: &Population) -> io::Result<()> {
    let users = (0..population.counts.persons()).map(Actor::User);
    for actor in users.chain((0..population.counts.systems()).map(Actor::System)) {
        let holder = holder(population.seed, actor);
        for holding in population.holdings(actor) {
            write!(out, r#"{{"holder":{holder},"partyId":{}"#, holding.party.id())?;
            for (field, list) in [("roles", &holding.roles), ("accessPackages", &holding.packages)]
            {
                if !list.is_empty() {
                    write!(out, r#","{field}":["{}"]"#, list.join(r#"",""#))?;
                }
            }
            writeln!(out, "{}}}", if holding.is_key_role() { r#","keyRole":true"# } else { "" })?;
        }
    }
    Ok(())
}

fn instances(out: &mut impl Write, model: &Model) -> io::Result<()> {
    for it in (0..model.population.counts.instances).map(|it| model.population.instance(it)) {
        let Some(app) = model.service(it.app) else { continue };
        let field = if it.stage == Stage::Ended { "endEvent" } else { "task" };
        let (owner, uuid, org, app, stage) =
            (it.owner.id(), it.uuid, app.owner, &app.name, it.stage.name());
        writeln!(
            out,
            r#"{{"instanceId":"{owner}/{uuid}","appId":"{org}/{app}","{field}":"{stage}"}}"#
        )?;
    }
    Ok(())
}

fn delegations(out: &mut impl Write, model: &Model) -> io::Result<()> {
    for (index, it) in model.delegations.iter().enumerate() {
        let Some(service) = model.service(it.service) else { continue };
        let (id, by, policy) = (service.id(), it.offered_by.id(), delegation_path(index));
        let holder = holder(model.population.seed, it.holder);
        write!(
            out,
            r#"{{"resource":"{id}","offeredBy":{by},"holder":{holder},"policy":"{policy}""#
        )?;
        if let Some(instance) = it.instance {
            write!(out, r#","instanceId":"{}""#, instance.uuid)?;
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}

fn resources(out: &mut impl Write, model: &Model) -> io::Result<()> {
    model.services.iter().filter(|it| !it.is_app).try_for_each(|it| {
        let row =
            json!({ "id": it.name, "owner": it.owner, "accessListRequired": it.list_required });
        writeln!(out, "{row}")
    })
}

fn access_lists(out: &mut impl Write, model: &Model) -> io::Result<()> {
    model.services.iter().filter(|it| !it.listed.is_empty()).try_for_each(|it| {
        let members = Vec::from_iter(it.listed.iter().map(|it| Party::Organization(*it).id()));
        let resources = json!([{ "id": it.name, "actions": ["read"] }]);
        writeln!(
            out,
            "{}",
            json!({ "id": it.list_id(), "members": members, "resources": resources })
        )
    })
}
