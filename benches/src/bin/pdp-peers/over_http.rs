//! HTTP requests per CPU second of the server's process, against Cerbos's.

use std::ffi::OsStr;
use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

use pdp_benches::{Contender, Pair, Wrk, WrkError, beside_this_program, client};
use tempfile::TempDir;

use crate::arguments::Arguments;
use crate::cerbos::{self, Cerbos};
use crate::error::Error;
use crate::model::{Model, Question};
use crate::{rounds, xacml};

const SCRIPT: &str = "mix.lua";
/// A pause that lets a server finish the requests that wrk left in flight, before the other server
/// gets the core.
const SETTLE: Duration = Duration::from_millis(100);

/// How to ask a server, and how to read its answer.
struct Api<'a> {
    name: &'static str,
    origin: &'a str,
    path: &'static str,
    request: fn(&Question) -> String,
    permits: fn(&str) -> Option<bool>,
    cpu_seconds: &'a dyn Fn() -> io::Result<f64>,
}

pub(crate) fn compare(model: &Model, arguments: &Arguments) -> Result<Pair, Error> {
    let files = TempDir::new().map_err(Error::cannot("make a temporary folder"))?;
    let (folder, core) = (files.path(), arguments.server_core);
    let data = folder.join("data");
    xacml::write_directory(model, &data).map_err(Error::cannot("write the data directory"))?;
    fs::write(folder.join(SCRIPT), include_str!("mix.lua"))
        .map_err(Error::cannot("write wrk's script"))?;

    let [serve, no_auth, data_flag] = ["serve", "--no-auth", "--data"].map(OsStr::new);
    let folder_of_server = arguments.tuned.clone().map_or_else(|| beside_this_program(""), Ok);
    let flags = [serve, no_auth, data_flag, data.as_os_str()];
    let server = folder_of_server
        .and_then(|it| Contender::start_on(&core.to_string(), &it.join("pdp-server"), &flags))
        .map_err(Error::cannot("start pdp-server"))?;
    let probe =
        model.questions.first().ok_or("it is empty").map_err(Error::cannot("use the mix"))?;
    let cerbos = Cerbos::start(&arguments.cerbos, core, &folder.join("cerbos"), probe)
        .map_err(Error::cannot("start Cerbos"))?;

    let ours = Api {
        name: "pdp-server",
        origin: server.origin(),
        path: "/authorization/api/v1/authorize",
        request: xacml::request,
        permits: xacml::permits,
        cpu_seconds: &|| server.cpu_seconds(),
    };
    let peer = Api {
        name: "Cerbos",
        origin: cerbos.origin(),
        path: cerbos::PATH,
        request: cerbos::request,
        permits: cerbos::permits,
        cpu_seconds: &|| cerbos.cpu_seconds(),
    };
    ours.write_checked_mix(model, folder)?;
    peer.write_checked_mix(model, folder)?;

    eprintln!("HTTP requests per CPU second:");
    let rate = |api: &Api| api.rate(folder, arguments);
    rounds::compare(arguments.rounds, peer.name, || rate(&ours), || rate(&peer))
}

impl Api<'_> {
    fn mix_file(&self) -> String {
        format!("{}.mix", self.name)
    }

    /// Asks each question alone, checks the decision, and keeps the answer for wrk to expect.
    fn write_checked_mix(&self, model: &Model, folder: &Path) -> Result<(), Error> {
        let mut lines = String::new();
        for question in &model.questions {
            let request = (self.request)(question);
            let answer = client::post(self.origin, self.path, &request, None)
                .map_err(Error::cannot("get a decision"))?;
            question
                .check(self.name, (self.permits)(&answer))
                .inspect_err(|_| eprintln!("request: {request}\nanswer: {answer}"))?;
            lines.extend([request.as_str(), "\n", answer.as_str(), "\n"]);
        }
        fs::write(folder.join(self.mix_file()), lines).map_err(Error::cannot("write the mix"))
    }

    /// Loads the server for a second.
    fn rate(&self, folder: &Path, arguments: &Arguments) -> Result<f64, Error> {
        let cpu_seconds = || (self.cpu_seconds)().map_err(Error::cannot("read the CPU time"));
        let before = cpu_seconds()?;
        let (core, connections) = (arguments.wrk_core, arguments.connections);
        let wrk = Wrk { folder, script: (SCRIPT, &[&self.mix_file()]), core, connections };
        let answers = wrk.load(&format!("{}{}", self.origin, self.path), 1);
        let used = cpu_seconds()? - before;
        thread::sleep(SETTLE);

        match answers {
            Ok(right) if used > 0.0 => Ok(right as f64 / used),
            Ok(_) | Err(WrkError::WrongAnswers(_, _, 0, 0)) => {
                Err(Error::cannot("measure")(format!("{} was idle", self.name)))
            }
            Err(wrong @ WrkError::WrongAnswers(..)) => {
                Err(Error::WrongAnswer(format!("{}: {wrong}", self.name)))
            }
            Err(error) => Err(Error::cannot("load the server")(error)),
        }
    }
}
