//! The public suite and Altinn's, which are kept outside the repository.
//!
//! `PDP_SHARED_DIR=/absolute/path cargo test --workspace --test server --test run -- --ignored`
//! builds the `pdp-server` binary too. One test needs `xmllint`.

use std::path::Path;
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use pdp_conformance::answer::{Answer, Dialect};
use pdp_conformance::client::{Client, Credentials};
use pdp_conformance::compare::differences;
use pdp_conformance::expectation::Expectation;
use pdp_conformance::suite::Suite;
use pdp_context::{Format, Route};
use pdp_server::{Config, Server, Source, StartError};

use crate::fake;
use crate::site::{BINARY, Site};

fn shared(relative: &str) -> String {
    format!("{}/{relative}", env::var("PDP_SHARED_DIR").expect("PDP_SHARED_DIR is set"))
}

fn eval(arguments: &str) -> String {
    let server = Path::new(BINARY).with_file_name(format!("pdp-server{}", env::consts::EXE_SUFFIX));
    format!("{} eval {arguments}", shell_words::quote(server.to_str().unwrap()))
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn the_public_suite_passes_in_process() {
    let ended = Site::new(&[]).run(&[&shared("suites/oasis")]);
    ended.ends(0, "559 passed, 0 failed, 0 skipped").says("550 of 550");
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn the_public_suite_passes_through_eval() {
    let command = eval("--data {data} {request}");
    let ended = Site::new(&[]).run(&[&shared("suites/oasis/cases"), "--exec", &command]);
    ended.ends(0, "559 passed, 0 failed, 0 skipped").says("550 of 550");
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn altinns_suite_passes_in_process_and_over_http() {
    let (site, suite) = (Site::new(&[]), shared("suites/altinn"));
    site.run(&[&suite]).ends(0, "74 passed, 0 failed, 0 skipped");

    let data = Source::Directory(shared("suites/altinn/data").into());
    let server = Server::start(&Config::on_free_port(), data).unwrap();
    let url = format!("http://{}", server.address());
    site.run(&[&suite, "--url", &url]).ends(0, "74 passed, 0 failed, 0 skipped");

    let url = fake::serve(|_| Some(r#"{"response": [{"decision": "Permit"}]}"#.to_owned()));
    site.run(&[&suite, "--url", &url]).exits(1).says("missing obligation");
}

#[test]
#[ignore = "needs PDP_SHARED_DIR"]
fn xml_responses_from_a_real_server_are_right_and_valid() {
    let mut cases = Suite::open(Path::new(&shared("suites/oasis"))).unwrap().cases;
    assert_eq!(cases.len(), 559);
    let built_in = Suite::built_in().unwrap().cases.into_iter();
    cases.extend(built_in.filter(|it| (it.route, it.format) == (Route::Standard, Format::Xml)));

    let (site, mut responses) = (Site::new(&[]), Vec::new());
    for (number, case) in cases.iter().enumerate() {
        let Expectation::Results(expected) = &case.expected else { continue };
        let data = site.root().join(number.to_string());
        fs::create_dir(&data).unwrap();
        case.setup.write(&data).unwrap();
        let server = match Server::start(&Config::on_free_port(), Source::Directory(data)) {
            Err(StartError::Data(_)) if expected.may_refuse => continue,
            started => started.unwrap(),
        };
        let url = format!("http://{}", server.address());
        let client = Client::new(&url, &Credentials::default(), Duration::from_secs(30)).unwrap();
        let body = client.post(Route::Standard, Format::Xml, &case.request).unwrap().body;
        let answer = Answer::read(&body, Format::Xml, Dialect::Standard).unwrap();
        assert_eq!(differences(expected, &answer), [""; 0], "{}", case.name);
        responses.push(format!("{number}.xml"));
        site.write(responses.last().unwrap(), body);
    }
    assert!(responses.len() >= 555, "only the four invalid policies may go without a response");

    // The schema imports xml.xsd by its web address.
    let catalog = r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
        <system systemId="http://www.w3.org/2001/xml.xsd" uri="xml.xsd"/></catalog>"#;
    site.write("catalog.xml", catalog);
    site.write("xml.xsd", fs::read(shared("schemas/xml/xml.xsd")).unwrap());
    let validate = |files: &[String]| {
        let schema = shared("schemas/xml/xacml-core-v3-schema-wd-17.xsd");
        let mut xmllint = Command::new("xmllint");
        xmllint.args(["--nonet", "--noout", "--schema", &schema]).args(files);
        let output =
            xmllint.env("XML_CATALOG_FILES", "catalog.xml").current_dir(site.root()).output();
        String::from_utf8(output.expect("xmllint is installed").stderr).unwrap()
    };
    let all_valid: String = responses.iter().map(|file| format!("{file} validates\n")).collect();
    assert_eq!(validate(&responses), all_valid);
    // This response file of the suite has FulfillOn, so it shows that the check can fail.
    assert!(
        validate(&[shared("suites/oasis/cases/IIIA002Response.xml")]).contains("fails to validate")
    );
}
