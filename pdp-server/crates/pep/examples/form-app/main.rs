//! An app that saves form data behind the PEP. Start `pdp-server serve --demo`, then
//! `cargo run -p pdp-pep --example form-app`, and run the commands that it prints.

mod app;

use std::error::Error;
use std::net::Ipv4Addr;
use std::process::ExitCode;

use clap::Parser;
use pdp_pep::Client;
use tokio::net::TcpListener;

/// Saves form data for those whom the PDP permits
#[derive(Parser)]
struct Arguments {
    /// The PDP to ask
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:5050")]
    pdp: String,

    /// The loopback port to listen on; 0 takes a free one
    #[arg(long, default_value_t = 0)]
    port: u16,
}

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    match serve(Arguments::parse()).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

async fn serve(arguments: Arguments) -> Result<(), Box<dyn Error>> {
    let pdp = Client::builder(&arguments.pdp).build()?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, arguments.port)).await?;
    let address = listener.local_addr()?;
    let url = format!("http://{address}/instances/52000001/a11ce000-0000-4000-8000-000000000001");

    let mut logins = app::Logins::default();
    for (who, user_id, level) in [
        ("Kari Strand, the general manager, saves the form", 2001, 2),
        ("She is refused after a login at level 1", 2001, 1),
        ("Ola Vik has no role for the company, and is refused", 2002, 2),
    ] {
        let bearer = format!("Authorization: Bearer {}", logins.issue(user_id, level));
        println!("# {who}\ncurl -i -X PUT -H '{bearer}' -d 'floors=2' {url}/form\n");
    }
    Ok(axum::serve(listener, app::router(pdp, logins)).await?)
}
