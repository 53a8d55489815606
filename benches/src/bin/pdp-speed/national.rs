//! The national world on its own tables: against the baseline, and against the floor.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use pdp_benches::{Goal, beside_this_program};
use pdp_loadtest::workload::SINGLES;

use crate::bench::{Bench, Flags};
use crate::error::Outcome;
use crate::side::{Side, cost_ratio};
use crate::world::{Requests, national};

const TOKENS: &str = "1000";
/// Long enough to verify every token.
const SETTLE: Duration = Duration::from_secs(1);

fn make_credentials(folder: &Path) -> Outcome {
    let mut command = Command::new(beside_this_program("pdp-loadtest")?);
    command.args(["credentials", "--tokens", TOKENS, "--out"]).arg(folder).stdout(Stdio::null());
    if command.status()?.success() { Ok(()) } else { Err("cannot make the tokens".into()) }
}

fn settled(mut side: Side<'_>) -> Outcome<Side<'_>> {
    side.cost(SETTLE).map(|_| side)
}

pub(crate) fn measure(bench: &mut Bench<'_>) -> Outcome {
    let (world, scratch) = (national(&bench.worlds, 1.0)?, bench.scratch.clone());
    let keys = scratch.join("keys");
    make_credentials(&keys)?;
    let (token_file, jwks) = (keys.join("token"), keys.join("jwks.json"));
    let (tokens, token_lines) = (Some(&*token_file), fs::read_to_string(&token_file)?);
    let flags: Flags<'_> = &[&"--data", &world, &"--jwks", &jwks, &"--issuer=pdp-loadtest"];

    let requests = Requests::of(&world, |line| SINGLES.contains(&&*line.scenario))?;
    let (singles, to_floor) =
        (requests.traffic(64, &scratch)?, requests.floor_traffic(64, &scratch)?);
    let batches =
        Requests::of(&world, |line| line.scenario == "inbox-2000")?.traffic(1, &scratch)?;
    let checked = requests.checked_share() * 100.0;
    let single =
        format!("National world, single decisions ({checked:.0}% check one of {TOKENS} tokens)");

    for _ in 0..bench.runs {
        {
            let (server, baseline) = (bench.server(flags)?, bench.baseline(flags)?);
            let mut ours = settled(singles.to(&server, tokens)?)?;
            let mut theirs =
                baseline.as_ref().map(|it| settled(singles.to(it, tokens)?)).transpose()?;
            bench.add_share(&single, [0.80, 0.68], &mut ours, theirs.as_mut())?;

            let answer_bytes = requests.answer_bytes(&server, token_lines.lines().next())?;
            let floor = bench.floor(Some(answer_bytes), &[])?;
            let ratio = cost_ratio(&mut to_floor.to(&floor, tokens)?, &mut ours)?;
            let what = "National world: requests per CPU second, as a share of the floor's";
            bench.table.add(what, ratio, bench.if_tuned(Goal::AtLeast(0.70)));

            let mut theirs = baseline.as_ref().map(|it| batches.to(it, tokens)).transpose()?;
            let what = "National world, batch of 2,000";
            bench.add_share(
                what,
                [0.65, 0.55],
                &mut batches.to(&server, tokens)?,
                theirs.as_mut(),
            )?;
        }
        let logs = tempfile::tempdir_in(&scratch)?;
        let [our_log, their_log] = ["ours", "theirs"].map(|name| logs.path().join(name));
        let server = bench.server(&[flags, &[&"--decision-log", &our_log]].concat())?;
        let baseline = bench.baseline(&[flags, &[&"--decision-log", &their_log]].concat())?;
        let mut ours = settled(singles.to(&server, tokens)?)?;
        let mut theirs =
            baseline.as_ref().map(|it| settled(singles.to(it, tokens)?)).transpose()?;
        let what = "National world, single decisions with the decision log";
        bench.add_share(what, [0.80, 0.68], &mut ours, theirs.as_mut())?;
    }
    Ok(())
}
