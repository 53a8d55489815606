//! XACML
