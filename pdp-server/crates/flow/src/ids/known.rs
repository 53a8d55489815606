//! The attributes that hold an id, as small numbers, so that a decision reads each URN once.

use super::Form;
use crate::attribute_ids as id;

/// Declares each once: its name here, its attribute id, and the form of its values.
macro_rules! known {
    ($($name:ident $id:ident $form:ident,)*) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Known {
            $($name,)*
        }

        impl Known {
            #[inline]
            pub(crate) fn of(attribute: &str) -> Option<Self> {
                match attribute {
                    $(id::$id => Some(Self::$name),)*
                    _ => None,
                }
            }

            #[inline]
            pub(crate) fn form(self) -> Form {
                match self {
                    $(Self::$name => Form::$form,)*
                }
            }
        }
    };
}

known! {
    UserId USER_ID Number,
    PartyId PARTY_ID Number,
    Resource RESOURCE Name,
    ActionId ACTION_ID Name,
    Org ORG Name,
    App APP Name,
    Task TASK Name,
    EndEvent END_EVENT Name,
    AppResource APP_RESOURCE Name,
    ActingForOrg ACTING_FOR_ORG Name,
    OrgNumber ORG_NUMBER Digits,
    LegacyOrgNumber LEGACY_ORG_NUMBER Digits,
    PersonId PERSON_ID Digits,
    PartyUuid PARTY_UUID Uuid,
    PersonUuid PERSON_UUID Uuid,
    OrgUuid ORG_UUID Uuid,
    SystemUser SYSTEM_USER Uuid,
    SystemId SYSTEM_ID Uuid,
    DataId DATA_ID Uuid,
    InstanceId INSTANCE_ID Instance,
    ResourceInstanceId RESOURCE_INSTANCE_ID ResourceInstance,
}
