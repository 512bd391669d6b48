//! The only code in roca-json that opens a connection. It runs only if the options allow the network.

mod proxy;

use std::io::{self, Read};
use std::sync::Arc;
use std::time::{Duration, Instant};

use ureq::http::{Response, Uri, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, BodyReader};

const MAX_REDIRECTS: usize = 10;

/// A server's answer. When the time runs out, reading it fails with [`io::ErrorKind::TimedOut`].
pub(crate) struct Download {
    /// The URL that answered, after any redirects.
    pub(crate) url: String,
    body: BodyReader<'static>,
}

/// Downloads documents, all of them before one deadline.
pub(crate) struct Client {
    deadline: Option<Instant>,
    /// Loaded for the first secure connection.
    tls: Option<TlsConfig>,
}

impl Client {
    pub(crate) fn new(time: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(time), tls: None }
    }

    /// Redirects are followed here and not by `ureq`, since each URL on the way may take another proxy.
    pub(crate) fn get(&mut self, url: &str) -> io::Result<Download> {
        let mut url = url.to_owned();
        for _ in 0..=MAX_REDIRECTS {
            let response = self.request(&url)?;
            let status = response.status();
            match response.headers().get(header::LOCATION).filter(|_| status.is_redirection()) {
                Some(location) => url = redirected(&url, &String::from_utf8_lossy(location.as_bytes()))?,
                None if status.is_success() => {
                    return Ok(Download { url, body: response.into_body().into_reader() });
                }
                None => {
                    let status = status.as_u16();
                    return Err(io::Error::other(format!("the server answered with status {status}")));
                }
            }
        }
        Err(io::Error::other(format!("the server redirects more than {MAX_REDIRECTS} times")))
    }

    fn request(&mut self, url: &str) -> io::Result<Response<Body>> {
        let uri: Uri = url.parse().map_err(io::Error::other)?;
        let (scheme, host) = (uri.scheme_str().unwrap_or_default(), uri.host().unwrap_or_default());
        let proxy = proxy::choose(scheme, host, &|name| std::env::var(name).ok())?;
        let mut config = Agent::config_builder()
            .user_agent(concat!("roca-json/", env!("CARGO_PKG_VERSION")))
            .timeout_global(self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now())))
            .max_redirects(0)
            .http_status_as_error(false);
        if scheme == "https" || proxy.as_ref().is_some_and(|it| it.protocol() == ureq::ProxyProtocol::Https) {
            let tls = self.tls.take().map_or_else(tls_config, Ok)?;
            config = config.tls_config(self.tls.insert(tls).clone());
        }
        config.proxy(proxy).build().new_agent().get(uri).call().map_err(reworded)
    }
}

/// Where a redirect from `url` to `location` leads.
fn redirected(url: &str, location: &str) -> io::Result<String> {
    let target = crate::uri::resolve(url, location).filter(|target| crate::uri::is_url(target));
    target.ok_or_else(|| {
        io::Error::other(format!("the server redirects to {location}, which is no web address"))
    })
}

/// Trusts the system's authorities, or those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, and also Mozilla's,
/// since a small container has none of its own.
fn tls_config() -> io::Result<TlsConfig> {
    let system = rustls_native_certs::load_native_certs();
    if let Some(file) = std::env::var_os("SSL_CERT_FILE").filter(|file| !file.is_empty())
        && system.certs.is_empty()
    {
        let file = file.display();
        return Err(io::Error::other(format!("no certificate can be read from SSL_CERT_FILE, {file}")));
    }
    let roots = system.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but builds in a fraction of the time"
    )]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Ok(TlsConfig::builder()
        .root_certs(RootCerts::from(roots.map(|root| Certificate::from_der(root).to_owned())))
        .unversioned_rustls_crypto_provider(provider)
        .build())
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.body.read(buffer).map_err(|error| reworded(error.into()))
    }
}

fn reworded(error: ureq::Error) -> io::Error {
    let tls = match &error {
        ureq::Error::Timeout(_) => return io::ErrorKind::TimedOut.into(),
        ureq::Error::Rustls(error) => Some(error),
        ureq::Error::Io(error) => error.get_ref().and_then(|inner| inner.downcast_ref()),
        _ => None,
    };
    match tls {
        Some(rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer)) => io::Error::other(
            "the server's certificate is not from a trusted authority; to trust a private one, \
             name its certificate in SSL_CERT_FILE",
        ),
        _ => error.into_io(),
    }
}
