//! The only code in roca-json that opens a connection. It runs only if the options allow the network.

use std::io;
use std::time::Duration;

use roca_json_input::{Error, Text};

/// The text of the resource at `url`. The answer, and reading it, must come within `time`.
#[cfg(feature = "network")]
pub(crate) fn open(url: &str, time: Duration) -> Result<Text<'static>, Error> {
    struct Body(ureq::BodyReader<'static>);

    impl io::Read for Body {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.read(buffer).map_err(|error| reworded(error.into()))
        }
    }

    fn reworded(error: ureq::Error) -> io::Error {
        match error {
            ureq::Error::Timeout(_) => {
                io::Error::other("the download ran out of time: raise --network-timeout")
            }
            ureq::Error::StatusCode(status) => {
                io::Error::other(format!("the server answered with status {status}"))
            }
            other => other.into_io(),
        }
    }

    let name = concat!("roca-json/", env!("CARGO_PKG_VERSION"));
    let agent = ureq::Agent::config_builder().timeout_global(Some(time)).user_agent(name).build().new_agent();
    Text::from_reader(Body(agent.get(url).call().map_err(reworded)?.into_body().into_reader()))
}

#[cfg(not(feature = "network"))]
pub(crate) fn open(_url: &str, _time: Duration) -> Result<Text<'static>, Error> {
    Err(io::Error::other("roca-json-learn was built without its `network` feature").into())
}
