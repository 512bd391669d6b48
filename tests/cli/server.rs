//! Web servers and proxies that the tests run on loopback, until they end.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

/// The private authority that has signed the certificate of [`serve_securely`].
pub const AUTHORITY: &str = include_str!("certificates/authority.pem");

/// What to answer for a path: the status, with any further headers, and the body.
pub type Site = fn(&str) -> (String, String);

/// A socket that answers nothing by itself, and its origin.
pub fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    (listener, origin)
}

/// Serves `site` over HTTP, and returns its origin.
pub fn serve(site: Site) -> String {
    let (listener, origin) = listen();
    thread::spawn(move || listener.incoming().flatten().for_each(|stream| drop(answer(stream, site))));
    origin
}

/// The same over HTTPS.
pub fn serve_securely(site: Site) -> String {
    let certificate = CertificateDer::from_pem_slice(include_bytes!("certificates/server.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_slice(include_bytes!("certificates/server.key")).unwrap();
    #[allow(deprecated, reason = "it is the provider that the command is built with")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder =
        ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
    let config = Arc::new(builder.with_no_client_auth().with_single_cert(vec![certificate], key).unwrap());
    let (listener, origin) = listen();
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            // A client that does not trust us hangs up.
            let _ = answer(StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream), site);
        }
    });
    origin.replace("http", "https")
}

fn answer(mut stream: impl Read + Write, site: Site) -> io::Result<()> {
    let (status, body) = site(&request_target(&mut stream)?);
    write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}", body.len())?;
    stream.flush()
}

/// Reads a request's head, and returns the word after its method.
fn request_target(stream: impl Read) -> io::Result<String> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let target = head.first().and_then(|line| line.split(' ').nth(1));
    target.map(str::to_owned).ok_or(io::ErrorKind::UnexpectedEof.into())
}

/// A proxy that tunnels to other servers on loopback, and counts the tunnels.
pub struct Proxy {
    pub url: String,
    tunnels: Arc<AtomicUsize>,
}

impl Proxy {
    pub fn start() -> Self {
        let ((listener, url), tunnels) = (listen(), Arc::new(AtomicUsize::new(0)));
        let counter = tunnels.clone();
        thread::spawn(move || {
            for mut client in listener.incoming().flatten() {
                let target = request_target(&client).unwrap();
                assert!(target.starts_with("127.0.0.1:"));
                let server = TcpStream::connect(target).unwrap();
                counter.fetch_add(1, Ordering::SeqCst);
                client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
                relay(client.try_clone().unwrap(), server.try_clone().unwrap());
                relay(server, client);
            }
        });
        Self { url, tunnels }
    }

    /// How many tunnels it has opened since it was last asked.
    pub fn take_count(&self) -> usize {
        self.tunnels.swap(0, Ordering::SeqCst)
    }
}

fn relay(mut from: TcpStream, mut to: TcpStream) {
    thread::spawn(move || io::copy(&mut from, &mut to).and_then(|_| to.shutdown(Shutdown::Write)));
}
