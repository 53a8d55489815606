//! `--http2`.

use hyper::Version;
use pdp_loadtest::world;
use pdp_server::{Config, Server, Source, TlsFiles};

use crate::harness::*;
use crate::mock::*;

#[test]
fn the_real_server_answers_a_world_with_and_without_tls() {
    let folder = Folder::new();
    world::generate(&folder.path("world"), &world::Plan::default()).unwrap();
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    folder.write("server.crt", made.cert.pem());
    folder.write("server.key", made.signing_key.serialize_pem());
    let files =
        TlsFiles { certificates: folder.path("server.crt"), key: folder.path("server.key") };
    for (scheme, tls, ca) in [("http", None, ""), ("https", Some(files), "--ca server.crt")] {
        let mut config = Config::on_free_port();
        config.tls = tls;
        let server = Server::start(&config, Source::Directory(folder.path("world"))).unwrap();
        let flags = format!("--world world --rate 50 --duration 1s --http2 {ca}");
        folder.run(&format!("{scheme}://{}", server.address()), &flags).assert_clean();
    }
}

#[test]
fn each_user_keeps_one_connection() {
    let mock = Mock::start();
    Folder::new().run(&mock.url, &format!("{SHORT} --http2")).assert_clean();
    assert!(mock.take().iter().all(|seen| seen.version() == Version::HTTP_2));
    // Two users, and the check before the load.
    assert_eq!(mock.connections(), 3);
}

#[test]
fn a_connection_that_the_server_retires_loses_and_repeats_no_request() {
    let mock = Mock::with(Behaviour { retires_connections: true, ..Default::default() });
    let ran = Folder::new().run(&mock.url, "--duration 500ms --http2");
    ran.assert_clean();
    assert_eq!(ran.report["requests"], mock.take().len());
}

#[test]
fn a_server_without_it_is_found_before_the_load() {
    let url = raw_server(b"HTTP/1.1 400 Bad Request\r\ncontent-length: 0\r\n\r\n");
    Folder::new().run(&url, "--http2").assert_unusable("does not speak HTTP/2");
    let silent = raw_server(b"");
    Folder::new().run(&silent, "--http2 --timeout 200ms").assert_unusable("no HTTP/2 greeting");
}
