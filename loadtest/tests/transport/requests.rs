//! Paths and headers.

use pdp_loadtest::world;

use crate::harness::*;
use crate::mock::*;

#[test]
fn a_url_is_a_prefix_unless_it_names_a_route_or_a_path_is_given() {
    let (mock, folder) = (Mock::start(), Folder::new());
    for (url_path, flags, sent) in [
        ("/gateway", "", "/gateway/authorization/api/v1/authorize"),
        ("/pdp/", "", "/pdp/authorization/api/v1/authorize"),
        ("/my-pdp", "", "/my-pdp/authorization/api/v1/authorize"),
        ("/pdp", "", "/pdp/authorization/api/v1/authorize"),
        ("/authorization/api/v1/decision", "", "/authorization/api/v1/decision"),
        ("", "--path /ask?v=2", "/ask?v=2"),
        ("/gateway/", "--path /ask --http2", "/gateway/ask"),
    ] {
        folder.run(&format!("{}{url_path}", mock.url), &format!("{SHORT} {flags}")).assert_clean();
        for seen in mock.take() {
            assert_eq!(seen.uri().path_and_query().unwrap(), sent);
        }
    }
}

#[test]
fn background_tasks_keep_their_own_path_and_media_type() {
    let (mock, folder) = (Mock::start(), Folder::new());
    world::generate(&folder.path("world"), &world::Plan::default()).unwrap();
    let flags =
        "--world world --rate 20 --duration 1s --scenario cold --header 'Content-Type: a/b'";
    folder.run(&format!("{}/base", mock.url), &format!("{flags} --path /pdp"));
    let describe = |it: &Seen| format!("{} {}", it.uri(), header(it, "content-type"));
    let sent: std::collections::BTreeSet<_> = mock.take().iter().map(describe).collect();
    assert_eq!(Vec::from_iter(sent), ["/base/admin/invalidate application/json", "/base/pdp a/b"]);
}

#[test]
fn headers_are_added_or_replace_ours_and_are_not_reported() {
    let (mock, folder) = (Mock::start(), Folder::new());
    let headers = "--header 'X-Tenant: first: one' --header x-tenant:s3cond \
                   --header 'Host: pdp.example' --header 'Content-Type: application/xacml+json'";
    for version in ["", "--http2"] {
        let ran = folder.run(&mock.url, &format!("{SHORT} {headers} {version}"));
        ran.assert_clean();
        assert!(!ran.shown().contains("s3cond"));
        let seen = mock.take().remove(0);
        let all = |name| Vec::from_iter(seen.headers().get_all(name));
        assert_eq!(all("x-tenant"), ["first: one", "s3cond"]);
        assert_eq!(all("content-type"), ["application/xacml+json"]);
        match seen.uri().host() {
            Some(host) => assert!(host == "pdp.example" && all("host").is_empty()),
            None => assert_eq!(all("host"), ["pdp.example"]),
        }
    }
}

#[test]
fn a_bad_path_or_header_is_refused_without_its_value() {
    let (mock, folder) = (Mock::start(), Folder::new());
    folder.write("token", "t0ken");
    for (flags, cause) in [
        ("--path pdp", "--path must be like"),
        ("--path '/a b'", "--path must be like"),
        ("--path /a#b", "--path must be like"),
        ("--header a:b --header s3cret", "--header number 2 must be like"),
        ("--header 'a: s3cret\r\nb: c'", "--header number 1 must be like"),
        ("--header 'Host: s3cret/x'", "--header host: expected a name"),
        ("--header 'Content-Length: 3'", "frames its requests itself"),
        ("--header 'Accept-Encoding: gzip'", "could not be checked"),
        ("--header 'Authorization: s3cret' --token-file token", "already sent"),
    ] {
        let ran = folder.run(&mock.url, flags);
        ran.assert_unusable(cause);
        assert!(!ran.printed.contains("s3cret"), "{}", ran.printed);
    }
    assert!(mock.take().is_empty());
}
