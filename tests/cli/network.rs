//! `--allow-network`, against servers that the tests themselves run on loopback.

use std::io::ErrorKind;

use crate::sandbox::{Run, Sandbox};
use crate::server::{AUTHORITY, Proxy, listen, serve, serve_securely};

fn site(path: &str) -> (String, String) {
    let redirect = |to: &str| (format!("302 Found\r\nLocation: {to}"), String::new());
    let body = match path {
        "/list.json" => r#"{"items": {"$ref": "id.yaml"}}"#,
        "/id.yaml" => "type: integer",
        "/old/id.yaml" => "true",
        "/parts" => "$defs: {whole: {$anchor: whole, $ref: id.yaml}}",
        "/local.json" => r#"{"$ref": "file:///schema.json"}"#,
        "/large.json" => &format!("{{}}{}", " ".repeat(4096)),
        "/old/list.json" => return redirect("../list.json"),
        "/circle.json" => return redirect("/circle.json"),
        _ => {
            return path.strip_prefix("/to/").map_or(("404 Not Found".to_owned(), "{}".to_owned()), redirect);
        }
    };
    ("200 OK".to_owned(), body.to_owned())
}

/// Checks `[null]` against the schema at `url`, with only these variables about the network.
fn check_with(url: &str, variables: &[(&str, &str)]) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("null.json", "[null]").write("authority.pem", AUTHORITY);
    let mut command = sandbox.command(&format!("check {url} null.json --allow-network"));
    for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy", "ssl_cert_file", "ssl_cert_dir"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    command.envs(variables.iter().copied()).output().unwrap().into()
}

const TRUST: (&str, &str) = ("SSL_CERT_FILE", "authority.pem");

fn referring_to(url: &str) -> Sandbox {
    Sandbox::with_schema(&format!(r#"{{"$ref": "{url}"}}"#))
}

#[test]
fn nothing_connects_without_the_flag() {
    let (listener, origin) = listen();
    let sandbox = referring_to(&format!("{origin}/list.json"));
    sandbox.pipe("check schema.json", "[]").refuses_at("schema.json:1:10", "--allow-network");
    sandbox.pipe(&format!("check {origin}/list.json"), "[]").fails_with("--allow-network");
    listener.set_nonblocking(true).unwrap();
    assert_eq!(listener.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[test]
fn references_and_the_schema_itself_are_downloaded() {
    let origin = serve(site);
    let sandbox = referring_to(&format!("{origin}/old/list.json"));
    sandbox.run("learn schema.json -o model.bin --allow-network").exits(0);
    sandbox.pipe("validate model.bin", "[1]").exits(0);
    sandbox.pipe("validate model.bin", "[null]").rejects_with(&format!("{origin}/id.yaml#/type"));
    sandbox.pipe(&format!("check {origin}/list.json --allow-network"), "[null]").exits(1);
}

#[test]
fn an_error_page_is_not_a_schema() {
    referring_to(&format!("{}/gone.json", serve(site)))
        .pipe("check schema.json --allow-network", "1")
        .refuses_at("schema.json:1:10", "404");
}

#[test]
fn a_download_is_limited_in_size() {
    let sandbox = referring_to(&format!("{}/large.json", serve(site)));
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

#[test]
fn a_fragment_of_a_url_names_a_part_of_the_download() {
    let origin = serve(site);
    for fragment in ["#/$defs/whole", "#whole"] {
        check_with(&format!("{origin}/parts{fragment}"), &[]).rejects_with("integer");
    }
}

#[test]
fn references_start_from_the_url_that_answered() {
    let (plain, secure) = (serve(site), serve_securely(site));
    check_with(&format!("{plain}/old/list.json"), &[]).rejects_with(&format!("{plain}/id.yaml"));
    check_with(&format!("{plain}/to/{secure}/old/list.json"), &[TRUST])
        .rejects_with(&format!("{secure}/id.yaml"));
    check_with(&format!("{plain}/circle.json"), &[]).fails_with("redirects more than");
}

#[test]
fn a_server_cannot_have_a_local_file_read() {
    let origin = serve(site);
    let url = format!("{origin}/local.json");
    check_with(&url, &[]).refuses_at(&format!("{url}:1:10"), "may not refer to the local file");
    check_with(&format!("{origin}/to/file:///schema.json"), &[]).fails_with("no web address");
}

#[test]
fn a_private_authority_is_trusted_only_once_it_is_named() {
    let url = format!("{}/list.json", serve_securely(site));
    check_with(&url, &[]).fails_with("not from a trusted authority");
    check_with(&url, &[TRUST]).rejects_with("integer");
    check_with(&url, &[("SSL_CERT_DIR", ".")]).rejects_with("integer");
    check_with(&url, &[("SSL_CERT_FILE", "gone.pem")]).fails_with("gone.pem");
}

#[test]
fn each_request_takes_the_proxy_of_its_scheme_unless_its_host_is_exempt() {
    let (plain, secure) = (serve(site), serve_securely(site));
    let proxies = [Proxy::start(), Proxy::start()];
    // One request over HTTP, which redirects, and then two over HTTPS.
    let url = format!("{plain}/to/{secure}/list.json");
    let (first, second) = (&*proxies[0].url, &*proxies[1].url);
    for (variables, expected) in [
        ([("http_proxy", first), ("HTTPS_PROXY", second)], [1, 2]),
        ([("ALL_PROXY", first), ("https_proxy", second)], [1, 2]),
        ([("HTTPS_PROXY", second), ("NO_PROXY", "example.com")], [0, 2]),
        ([("ALL_PROXY", first), ("no_proxy", "example.com, 127.0.0.0/8")], [0, 0]),
    ] {
        check_with(&url, &[variables[0], variables[1], TRUST]).rejects_with("integer");
        assert_eq!(proxies.each_ref().map(Proxy::take_count), expected, "{variables:?}");
    }
}
