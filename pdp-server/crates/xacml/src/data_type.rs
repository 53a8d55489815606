//! The data types of XACML 3.0.

use std::fmt;

macro_rules! data_types {
    ($($variant:ident $prefix:literal $name:literal,)*) => {
        /// A data type of XACML 3.0.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum DataType {
            $(#[doc = concat!("`", $prefix, $name, "`")] $variant,)*
        }

        impl DataType {
            /// Every data type.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The type's full identifier.
            pub fn id(self) -> &'static str {
                match self { $(Self::$variant => concat!($prefix, $name),)* }
            }

            /// The type's short name, as in function ids and the JSON Profile.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The type with this full identifier, current or deprecated.
            pub fn from_id(id: &str) -> Option<Self> {
                match id {
                    $(concat!($prefix, $name) => Some(Self::$variant),)*
                    _ => Self::from_deprecated_id(id),
                }
            }

            /// The type with this short name or full identifier.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => Self::from_id(name),
                }
            }
        }
    };
}

data_types! {
    String "http://www.w3.org/2001/XMLSchema#" "string",
    Boolean "http://www.w3.org/2001/XMLSchema#" "boolean",
    Integer "http://www.w3.org/2001/XMLSchema#" "integer",
    Double "http://www.w3.org/2001/XMLSchema#" "double",
    Time "http://www.w3.org/2001/XMLSchema#" "time",
    Date "http://www.w3.org/2001/XMLSchema#" "date",
    DateTime "http://www.w3.org/2001/XMLSchema#" "dateTime",
    DayTimeDuration "http://www.w3.org/2001/XMLSchema#" "dayTimeDuration",
    YearMonthDuration "http://www.w3.org/2001/XMLSchema#" "yearMonthDuration",
    AnyUri "http://www.w3.org/2001/XMLSchema#" "anyURI",
    HexBinary "http://www.w3.org/2001/XMLSchema#" "hexBinary",
    Base64Binary "http://www.w3.org/2001/XMLSchema#" "base64Binary",
    Rfc822Name "urn:oasis:names:tc:xacml:1.0:data-type:" "rfc822Name",
    X500Name "urn:oasis:names:tc:xacml:1.0:data-type:" "x500Name",
    IpAddress "urn:oasis:names:tc:xacml:2.0:data-type:" "ipAddress",
    DnsName "urn:oasis:names:tc:xacml:2.0:data-type:" "dnsName",
    XPathExpression "urn:oasis:names:tc:xacml:3.0:data-type:" "xpathExpression",
}

impl DataType {
    fn from_deprecated_id(id: &str) -> Option<Self> {
        match id.strip_prefix("http://www.w3.org/TR/2002/WD-xquery-operators-20020816#")? {
            "dayTimeDuration" => Some(Self::DayTimeDuration),
            "yearMonthDuration" => Some(Self::YearMonthDuration),
            _ => None,
        }
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
