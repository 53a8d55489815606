//! The library, with what each of its policies reads through all of its references.

use hashbrown::HashMap;
use pdp_xacml::{Library, Policy};

use super::Mentions;

#[derive(Debug, Default)]
pub(super) struct LinkedLibrary {
    pub(super) library: Library,
    /// By the policy's address, which cannot change while `library` holds it.
    mentions: HashMap<usize, Mentions>,
}

fn address(policy: &Policy) -> usize {
    std::ptr::from_ref(policy).addr()
}

impl LinkedLibrary {
    pub(super) fn new(library: Library) -> Self {
        let mut mentions = HashMap::new();
        let mut referrers = HashMap::<_, Vec<_>>::new();
        for policy in library.policies() {
            mentions.insert(address(policy), Mentions::of(policy));
            for named in library.named_by(policy) {
                referrers.entry(address(named)).or_default().push(address(policy));
            }
        }
        // What a policy reads is passed up to those that refer to it. Bits are only ever set, so this
        // ends also where references form a cycle.
        let mut changed: Vec<_> = mentions.iter().map(|(&policy, &read)| (policy, read)).collect();
        while let Some((policy, read)) = changed.pop() {
            for &referrer in referrers.get(&policy).into_iter().flatten() {
                let known = mentions.entry(referrer).or_default();
                if known.or(read) != *known {
                    *known = known.or(read);
                    changed.push((referrer, *known));
                }
            }
        }
        Self { library, mentions }
    }

    /// What the policies that `policy` can reach by references read.
    pub(super) fn mentions_behind(&self, policy: &Policy) -> Mentions {
        let named = self.library.named_by(policy);
        named
            .filter_map(|it| self.mentions.get(&address(it)).copied())
            .fold(Mentions::default(), Mentions::or)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::attribute_ids::FACTS;

    /// Policy set `id`, which reads one fact and refers to others.
    fn set(id: usize, references: &[usize]) -> Arc<Policy> {
        let string = "http://www.w3.org/2001/XMLSchema#string";
        let references: String = references
            .iter()
            .map(|it| format!("<PolicySetIdReference>s{it}</PolicySetIdReference>"))
            .collect();
        let text = format!(
            r#"<PolicySet xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicySetId="s{id}" Version="1"
            PolicyCombiningAlgId="urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:deny-overrides">
            <Target><AnyOf><AllOf><Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
            <AttributeValue DataType="{string}">v</AttributeValue>
            <AttributeDesignator Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
            AttributeId="{}" DataType="{string}" MustBePresent="false"/></Match></AllOf></AnyOf></Target>
            {references}</PolicySet>"#,
            FACTS[id]
        );
        Arc::new(Policy::parse(&text, None).unwrap())
    }

    #[test]
    fn it_knows_what_a_walk_finds_in_every_graph_of_three_policies() {
        for edges in 0..1 << 9 {
            let named =
                |id: usize| (0..3).filter(|to| edges >> (3 * id + to) & 1 == 1).collect::<Vec<_>>();
            let linked =
                LinkedLibrary::new(Library::new((0..3).map(|id| set(id, &named(id))), false));
            let outer = set(3, &[0, 5]);
            let walked = linked.library.reachable(&outer).into_iter().skip(1).map(Mentions::of);
            assert_eq!(
                linked.mentions_behind(&outer),
                walked.fold(Mentions::default(), Mentions::or),
                "{edges:b}"
            );
        }
    }
}
