//! The demo world, served as it is or copied to a data directory that a test may change.

use std::fs;
use std::path::{Path, PathBuf};

use pdp_server::{Config, Server, Source};
use tempfile::{NamedTempFile, TempDir};

use crate::client::Client;

pub(crate) const OPEN_POLICY: &str = "policies/resources/ttdintegrasjonstest1/policy.xml";
/// Not well-formed, on line 3.
pub(crate) const BROKEN_POLICY: &str = "<Policy>\n  <Target>\n</Policy>\n";

pub(crate) fn serve_demo() -> (Server, Client) {
    serve(&Config::on_free_port(), Source::Demo)
}

pub(crate) fn serve(config: &Config, source: Source) -> (Server, Client) {
    let server = Server::start(config, source).unwrap();
    let client = Client::new(server.address());
    (server, client)
}

/// The paths, relative to `root`, of all the files below it.
pub(crate) fn files_below(root: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(root).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_below(&entry.path()).iter().map(|file| name.join(file)));
        } else {
            files.push(name);
        }
    }
    files
}

pub(crate) struct World(TempDir);

impl World {
    pub(crate) fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn demo() -> Self {
        let world = Self::empty();
        pdp_server::demo::files().for_each(|(file, content)| world.write(&file, content));
        world
    }

    pub(crate) fn root(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn path(&self, file: &str) -> String {
        self.root().join(file).to_str().unwrap().to_owned()
    }

    pub(crate) fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    /// Replaces the file in one step, so that a watching server never sees half of it.
    pub(crate) fn write(&self, file: &str, content: impl AsRef<[u8]>) {
        let path = self.root().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        let draft = NamedTempFile::new_in(self.root()).unwrap();
        fs::write(draft.path(), content).unwrap();
        draft.persist(path).unwrap();
    }

    pub(crate) fn replace(&self, file: &str, old: &str, new: &str) {
        let content = self.read(file);
        assert!(content.contains(old), "{file} lacks {old}");
        self.write(file, content.replace(old, new));
    }

    pub(crate) fn serve(&self) -> (Server, Client) {
        serve(&Config::on_free_port(), Source::Directory(self.root().to_owned()))
    }
}

/// Permits whoever has `role`. Kari has `dagl`, and Nora has `regn`.
pub(crate) fn policy(role: &str) -> String {
    let string = "http://www.w3.org/2001/XMLSchema#string";
    format!(
        r#"<Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
  RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
  <Target/><Rule RuleId="r" Effect="Permit"><Target><AnyOf><AllOf>
    <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
      <AttributeValue DataType="{string}">{role}</AttributeValue>
      <AttributeDesignator AttributeId="urn:altinn:rolecode" DataType="{string}" MustBePresent="false"
        Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"/>
    </Match></AllOf></AnyOf></Target></Rule></Policy>"#
    )
}
