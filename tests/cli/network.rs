//! `--allow-network`, against a server that the test itself runs on loopback.

use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::net::TcpListener;

use crate::sandbox::Sandbox;

fn listen() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    (listener, origin)
}

/// Serves a few fixed paths until the tests end, and returns its origin.
fn serve() -> String {
    let (listener, origin) = listen();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let (status, body) = match request[0].split(' ').nth(1).unwrap() {
                "/list.json" => ("200 OK", r#"{"items": {"$ref": "id.yaml"}}"#.to_owned()),
                "/id.yaml" => ("200 OK", "type: integer".to_owned()),
                "/moved.json" => ("302 Found\r\nLocation: /list.json", String::new()),
                "/large.json" => ("200 OK", format!("{{}}{}", " ".repeat(4096))),
                _ => ("404 Not Found", "{}".to_owned()),
            };
            let _ = write!(
                stream,
                "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
                body.len()
            );
        }
    });
    origin
}

fn referring_to(url: &str) -> Sandbox {
    Sandbox::with_schema(&format!(r#"{{"$ref": "{url}"}}"#))
}

#[test]
fn nothing_connects_without_the_flag() {
    let (listener, origin) = listen();
    let sandbox = referring_to(&format!("{origin}/list.json"));
    sandbox.pipe("check schema.json", "[]").fails_with("--allow-network");
    sandbox.pipe(&format!("check {origin}/list.json"), "[]").fails_with("--allow-network");
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn references_and_the_schema_itself_are_downloaded() {
    let origin = serve();
    let sandbox = referring_to(&format!("{origin}/moved.json"));
    sandbox.run("learn schema.json -o model.bin --allow-network").exits(0);
    sandbox.pipe("validate model.bin", "[1]").exits(0);
    sandbox.pipe("validate model.bin", "[null]").rejects_with(&format!("{origin}/id.yaml#/type"));
    sandbox.pipe(&format!("check {origin}/list.json --allow-network"), "[null]").exits(1);
}

#[test]
fn an_error_page_is_not_a_schema() {
    referring_to(&format!("{}/gone.json", serve()))
        .pipe("check schema.json --allow-network", "1")
        .fails_with("404");
}

#[test]
fn a_download_is_limited_in_size() {
    let sandbox = referring_to(&format!("{}/large.json", serve()));
    sandbox
        .pipe("check schema.json --allow-network --max-schema-size 1K", "1")
        .fails_with("--max-schema-size");
}

#[test]
fn a_download_is_limited_in_time() {
    let (_never_answers, origin) = listen();
    let sandbox = referring_to(&format!("{origin}/list.json"));
    sandbox
        .pipe("check schema.json --allow-network --network-timeout 1", "1")
        .fails_with("--network-timeout");
}
