//! The functions at the edges of their definitions.

use crate::functions_notation::check;

#[test]
fn arithmetic_never_wraps() {
    check(
        "(integer-add 1 2 3 4) => 10
         (integer-multiply 2 3 4) => 24
         (integer-add 1) => refused: integer-add takes at least 2 argument(s), not 1
         (integer-subtract 3 2 1) => refused: …
         (integer-add 9223372036854775807 1) => ProcessingError: integer-add at …64-bit integer
         (integer-subtract -9223372036854775808 1) => ProcessingError: …
         (integer-multiply 4294967296 4294967296) => ProcessingError: …
         (integer-abs -9223372036854775808) => ProcessingError: …
         (integer-divide -9223372036854775808 -1) => ProcessingError: …
         (integer-mod -9223372036854775808 -1) => 0
         (integer-divide -7 2) => -3
         (integer-mod -7 2) => -1
         (integer-divide 1 0) => ProcessingError: …division by zero
         (integer-mod 1 0) => ProcessingError: …division by zero
         (double-divide double'1' double'-0') => ProcessingError: …division by zero
         (double-add double'1' double'2' double'0.5') => 3.5
         (double-multiply double'1e308' double'10') => INF
         (round double'2.5') => 2.0
         (round double'3.5') => 4.0
         (round double'0.49999999999999994') => 0.0
         (floor double'-0.5') => -1.0
         (double-to-integer double'-1.9') => -1
         (double-to-integer double'-9223372036854775808') => -9223372036854775808
         (double-to-integer double'9223372036854775808') => ProcessingError: …
         (double-to-integer double'NaN') => ProcessingError: …
         (double-to-integer double'-INF') => ProcessingError: …",
    );
}

#[test]
fn logic_reads_only_the_arguments_that_it_needs() {
    check(
        &"(and) => true
          (or) => false
          (or true FAIL) => true
          (and false FAIL) => false
          (and true FAIL) => SyntaxError: …
          (n-of 0) => true
          (n-of 0 FAIL) => true
          (n-of 2 true false true FAIL) => true
          (n-of 2 false false FAIL) => false
          (n-of 3 true true) => ProcessingError: …3 of 2 arguments cannot be true
          (n-of -1 true) => ProcessingError: …"
            .replace("FAIL", "(boolean-from-string 'x')"),
    );
}

#[test]
fn an_argument_that_decides_counts_after_an_indeterminate_one() {
    check(
        &"(or FAIL true) => true
          (or FAIL false FAIL true) => true
          (or FAIL false) => SyntaxError: …
          (or false (n-of 1) FAIL) => ProcessingError: n-of at …
          (and FAIL false) => false
          (and FAIL true) => SyntaxError: …
          (not (and (or FAIL false) (not (or FAIL true)))) => true
          (n-of 2 true FAIL true) => true
          (n-of 2 FAIL false false) => false
          (n-of 2 FAIL false true) => SyntaxError: …
          (n-of 2 FAIL FAIL false) => SyntaxError: …
          (n-of 3 FAIL FAIL false) => false
          (n-of (integer-from-string 'x') true true) => SyntaxError: integer-from-string at …
          (any-of #n-of (integer-bag 9 1) true) => true
          (any-of #or FAIL (boolean-bag true)) => SyntaxError: …"
            .replace("FAIL", "(boolean-from-string 'x')"),
    );
}

#[test]
fn a_value_that_decides_counts_after_one_that_fails() {
    // `n-of` fails for the count 9. Otherwise it is true for 0, and its argument for 1.
    check(
        "(any-of #n-of (integer-bag 9 0) false) => true
         (all-of #n-of (integer-bag 9 1) false) => false
         (any-of-any #n-of (integer-bag 9 1) (boolean-bag false true)) => true
         (any-of-any #n-of (integer-bag 9 1) (boolean-bag false)) => ProcessingError: …
         (all-of-any #n-of (integer-bag 9 1) (boolean-bag false)) => false
         (all-of-any #n-of (integer-bag 9 1) (boolean-bag true)) => ProcessingError: …
         (any-of-all #n-of (integer-bag 9 0) (boolean-bag false true)) => true
         (any-of-all #n-of (integer-bag 9 1) (boolean-bag false true)) => ProcessingError: …
         (all-of-all #n-of (integer-bag 9 1) (boolean-bag true false)) => false
         (all-of-all #n-of (integer-bag 9 1) (boolean-bag true)) => ProcessingError: …",
    );
}

#[test]
fn comparisons() {
    check(
        "(string-less-than 'Z' 'a') => true
         (string-less-than '\u{FFFD}' '\u{10000}') => true
         (string-greater-than-or-equal '' '') => true
         (double-less-than-or-equal double'NaN' double'INF') => false
         (double-greater-than double'NaN' double'-INF') => false
         (double-less-than double'-0' double'0') => false
         (time-less-than time'12:00:00+01:00' time'11:30:00') => true
         (time-less-than time'23:00:00-05:00' time'05:00:00Z') => false
         (date-less-than date'-0001-12-31' date'0001-01-01') => true
         (time-in-range time'09:00:00' time'09:00:00' time'17:00:00') => true
         (time-in-range time'17:00:00' time'09:00:00' time'17:00:00') => true
         (time-in-range time'17:00:00.001' time'09:00:00' time'17:00:00') => false
         (time-in-range time'01:00:00' time'22:00:00' time'02:00:00') => true
         (time-in-range time'12:00:00' time'22:00:00' time'02:00:00') => false
         (time-in-range time'12:00:01' time'12:00:00' time'12:00:00') => false
         (time-in-range time'09:30:00+05:00' time'09:00:00' time'10:00:00') => true
         (time-in-range time'09:30:00' time'09:00:00+05:00' time'10:00:00+05:00') => false
         (time-in-range time'23:30:00-10:00' time'09:00:00Z' time'10:00:00Z') => true",
    );
}

#[test]
fn date_arithmetic_keeps_the_zone_and_clamps_the_day() {
    check(
        "(date-add-yearMonthDuration date'2024-01-31+02:00' yearMonthDuration'P1M') => 2024-02-29+02:00
         (date-subtract-yearMonthDuration date'2024-02-29' yearMonthDuration'-P1Y') => 2025-02-28
         (date-subtract-yearMonthDuration date'0001-06-01' yearMonthDuration'P1Y') => -0001-06-01
         (date-add-yearMonthDuration date'9999-12-01' yearMonthDuration'P1M') => ProcessingError: …
         (date-subtract-yearMonthDuration date'-9999-01-01' yearMonthDuration'P1M') => ProcessingError: …
         (date-add-yearMonthDuration date'2000-01-01' yearMonthDuration'P9223372036854775807M') => ProcessingError: …
         (dateTime-add-yearMonthDuration dateTime'2023-03-31T00:30:00+01:00' yearMonthDuration'P1M') => 2023-04-30T00:30:00+01:00
         (dateTime-subtract-dayTimeDuration dateTime'2024-03-01T00:00:00Z' dayTimeDuration'PT0.25S') => 2024-02-29T23:59:59.75Z
         (dateTime-add-dayTimeDuration dateTime'2024-03-01T00:00:00' dayTimeDuration'PT9223372036854775807S') => ProcessingError: …",
    );
}

#[test]
fn strings_are_counted_in_characters() {
    check(
        "(string-substring 'blå😀bær' 2 5) => å😀b
         (string-substring 'blå' 1 -1) => lå
         (string-substring 'blå' 3 3) =>
         (string-substring 'blå' 0 4) => ProcessingError: …not within the 3 characters…
         (string-substring 'blå' 4 -1) => ProcessingError: …
         (string-substring 'blå' 2 1) => ProcessingError: …
         (string-substring 'blå' -1 2) => ProcessingError: …
         (string-substring 'blå' 0 -2) => ProcessingError: …
         (anyURI-substring anyURI'urn:a' 4 -1) => a
         (string-concatenate '[' (string-normalize-space ' \ta  b\u{A0} ') ']') => [a  b\u{A0}]
         (string-normalize-to-lower-case 'BLÅ') => blå
         (string-equal-ignore-case 'BLÅ' 'blå') => true
         (string-equal-ignore-case 'BLA' 'blå') => false
         (uri-string-concatenate anyURI'urn:' 'a' ':b') => urn:a:b
         (string-starts-with 'ab' 'a') => false
         (anyURI-ends-with ':a' anyURI'urn:a') => true
         (string-contains '' '') => true",
    );
}

#[test]
fn names_match_at_their_boundaries() {
    check(
        r"(rfc822Name-match 'a@B.no' rfc822Name'a@b.NO') => true
          (rfc822Name-match 'A@b.no' rfc822Name'a@b.no') => false
          (rfc822Name-match 'b.no' rfc822Name'a@c.b.no') => false
          (rfc822Name-match '.b.no' rfc822Name'a@C.B.no') => true
          (rfc822Name-match '.b.no' rfc822Name'a@b.no') => true
          (rfc822Name-match '.b.no' rfc822Name'a@ab.no') => false
          (rfc822Name-match '' rfc822Name'a@b.no') => false
          (x500Name-match x500Name'O=B, C=NO' x500Name'cn=a,o=b,c=no') => true
          (x500Name-match x500Name'cn=a,o=b' x500Name'cn=a,o=b,c=no') => false
          (x500Name-match x500Name'c=no' x500Name'dc=no') => false
          (x500Name-match x500Name'o=b,c=no' x500Name'cn=a\,o=b,c=no') => false
          (x500Name-match x500Name'o=b,c=no' x500Name'cn=a+o=b,c=no') => false
          (x500Name-match x500Name'' x500Name'c=no') => false",
    );
}

#[test]
fn sets_ignore_repeats() {
    check(
        "(integer-union (integer-bag 1 1) (integer-bag) (integer-bag 2 1)) => 1,2
         (integer-intersection (integer-bag 1 1 2 3) (integer-bag 3 1 1)) => 1,3
         (integer-subset (integer-bag 1 1) (integer-bag 1)) => true
         (integer-subset (integer-bag 1 2) (integer-bag 1)) => false
         (integer-subset (integer-bag) (integer-bag)) => true
         (integer-set-equals (integer-bag 1 2 1) (integer-bag 2 1)) => true
         (integer-set-equals (integer-bag 1) (integer-bag 2 1)) => false
         (integer-at-least-one-member-of (integer-bag) (integer-bag 1)) => false
         (integer-at-least-one-member-of (integer-bag 3 2 1) (integer-bag 1)) => true
         (dnsName-one-and-only (dnsName-bag dnsName'a.no')) => a.no
         (2.0:dnsName-is-in dnsName'a.no' (dnsName-bag)) => refused: unknown function…",
    );
}

#[test]
fn higher_order_functions() {
    check(
        "(any-of #integer-less-than (integer-bag 5 1) 2) => true
         (any-of #integer-less-than 5 (integer-bag 5 1)) => false
         (any-of #integer-equal 1 (integer-bag)) => false
         (all-of #integer-equal 1 (integer-bag)) => true
         (all-of #or false (boolean-bag true false) false) => false
         (any-of #n-of (integer-bag 2 1) true false) => true
         (any-of #time-in-range (time-bag time'12:00:00') time'09:00:00' time'17:00:00') => true
         (any-of-any #and (boolean-bag false true) true (boolean-bag true false)) => true
         (any-of-any #and (boolean-bag true) (boolean-bag) (boolean-bag true)) => false
         (any-of-any #not false) => true
         (all-of-any #integer-less-than (integer-bag 1 2) (integer-bag 0 3)) => true
         (all-of-any #integer-less-than (integer-bag 1 3) (integer-bag 0 3)) => false
         (all-of-any #integer-equal (integer-bag 1) (integer-bag)) => false
         (any-of-all #integer-greater-than (integer-bag 3 5) (integer-bag 1 4)) => true
         (any-of-all #integer-greater-than (integer-bag 3 5) (integer-bag 1 5)) => false
         (any-of-all #integer-equal (integer-bag 1 2) (integer-bag 2 1)) => true
         (all-of-all #integer-less-than (integer-bag 1 2) (integer-bag 3 4)) => true
         (all-of-all #integer-less-than (integer-bag 1 3) (integer-bag 4 3)) => false
         (map #integer-subtract 10 (integer-bag 1 2 2)) => 9,8,8
         (1.0:map #string-from-integer (integer-bag)) =>
         (map #integer-divide 1 (integer-bag 1 0)) => ProcessingError: integer-divide at …
         (any-of #boolean-from-string (string-bag 'x' 'true')) => true
         (any-of #boolean-from-string (string-bag 'x' 'false')) => SyntaxError: …
         (all-of #boolean-from-string (string-bag 'x' 'false')) => false
         (all-of #boolean-from-string (string-bag 'true' 'x')) => SyntaxError: …",
    );
}

#[test]
fn function_arguments_are_checked_at_load() {
    check(
        "(any-of 1 (integer-bag)) => refused: any-of takes a <Function> as its first argument
         (not #not true) => refused: not takes no <Function>
         (any-of 1 #integer-equal (integer-bag)) => refused: <Function> can only be the first…
         #not => refused: <Function> can only be the first…
         (any-of #same 1 (integer-bag)) => refused: unknown function…
         (any-of #integer-equal 1 1) => refused: any-of takes exactly one bag after its <Function>
         (all-of #integer-equal (integer-bag) (integer-bag)) => refused: …exactly one bag…
         (all-of-all #integer-equal 1 (integer-bag)) => refused: …two bags…
         (any-of-any #and) => refused: …at least one argument…
         (any-of #string-equal 'a' (integer-bag)) => refused: any-of cannot apply string-equal, which takes string as argument 2, not integer
         (any-of #integer-add 1 (integer-bag)) => refused: …which returns integer
         (map #integer-bag (integer-bag)) => refused: …which returns bag of integer
         (any-of #any-of (boolean-bag)) => refused: any-of cannot apply any-of…
         (string-bag-size (map #integer-abs (integer-bag))) => refused: …not bag of integer",
    );
}

#[test]
fn optional_functions_say_that_they_are_not_supported() {
    check(
        "(access-permitted anyURI'urn:a' 'b') => ProcessingError: access-permitted at …not supported
         (1.0:xpath-node-count '//a') => ProcessingError: xpath-node-count at …not supported",
    );
}
