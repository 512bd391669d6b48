//! Which proxy a request goes through. The environment is read as curl reads it.

use std::io;
use std::net::IpAddr;

use ureq::{Proxy, ProxyProtocol};

/// The proxy for a URL with this scheme and host, if any. `environment` gives a variable's value.
pub(super) fn choose(
    scheme: &str,
    host: &str,
    environment: &dyn Fn(&str) -> Option<String>,
) -> io::Result<Option<Proxy>> {
    // A name in lower case wins over the same name in upper case, and an empty variable is not set.
    let variable = |name: &str| {
        let mut spellings = [name.to_owned(), name.to_uppercase()].into_iter();
        spellings.find_map(|name| Some((environment(&name).filter(|value| !value.is_empty())?, name)))
    };
    if variable("no_proxy").is_some_and(|(list, _)| is_exempt(host, &list)) {
        return Ok(None);
    }
    let Some((url, name)) = variable(&format!("{scheme}_proxy")).or_else(|| variable("all_proxy")) else {
        return Ok(None);
    };
    match Proxy::new(&url) {
        Ok(proxy) if matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) => {
            Ok(Some(proxy))
        }
        // Its value is not shown, since it may hold a password.
        _ => Err(io::Error::other(format!("{name} is not the URL of an http or https proxy"))),
    }
}

/// Whether `list`, the value of `NO_PROXY`, covers `host`.
fn is_exempt(host: &str, list: &str) -> bool {
    let host = host.trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase();
    let mut entries = list.split([',', ' ', '\t']).filter(|entry| !entry.is_empty());
    list.trim() == "*"
        || entries.any(|entry| match host.parse() {
            Ok(address) => is_in_network(address, entry).unwrap_or(false),
            Err(_) => is_in_domain(&host, &entry.trim_matches('.').to_ascii_lowercase()),
        })
}

fn is_in_domain(host: &str, domain: &str) -> bool {
    host.strip_suffix(domain).is_some_and(|below| below.is_empty() || below.ends_with('.'))
}

/// Whether `address` is in `network`, if that is one address or a block such as `10.0.0.0/8`.
fn is_in_network(address: IpAddr, network: &str) -> Option<bool> {
    let (first, length) =
        network.split_once('/').map_or((network, None), |(first, bits)| (first, Some(bits)));
    let (difference, width) = match (address, first.trim_matches(['[', ']']).parse().ok()?) {
        (IpAddr::V4(one), IpAddr::V4(other)) => (u128::from(one.to_bits() ^ other.to_bits()), 32_u32),
        (IpAddr::V6(one), IpAddr::V6(other)) => (one.to_bits() ^ other.to_bits(), 128),
        _ => return None,
    };
    let free_bits = width.checked_sub(length.map_or(Ok(width), str::parse).ok()?)?;
    Some(difference.checked_shr(free_bits).unwrap_or(0) == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_proxy_covers_domains_addresses_and_blocks() {
        for (host, list, expected) in [
            ("a.example", "*", true),
            ("a.example", "b.example,*", false),
            ("a.example", "b.example, A.Example", true),
            ("deep.a.example.", "b.example a.example", true),
            ("a.example", ".a.example.", true),
            ("nota.example", "a.example", false),
            ("a.example", ".,", false),
            ("10.1.2.3", "10.0.0.0/8", true),
            ("11.1.2.3", "10.0.0.0/8", false),
            ("10.1.2.3", "10.1.2.3", true),
            ("10.1.2.3", "2.3,10.1.2.3/33", false),
            ("[::1]", "localhost,::1", true),
            ("[fd00::1]", "fd00::/8", true),
            ("[fe00::1]", "fd00::/8,0.0.0.0/0", false),
        ] {
            assert_eq!(is_exempt(host, list), expected, "{host} in {list}");
        }
    }

    #[test]
    fn the_scheme_picks_the_variable() {
        let chosen = |scheme, variables: &[(&str, &str)]| {
            let environment = |name: &str| Some(variables.iter().find(|it| it.0 == name)?.1.to_owned());
            choose(scheme, "a.example", &environment).map(|proxy| proxy.map(|it| it.host().to_owned()))
        };
        let all =
            [("ALL_PROXY", "any"), ("https_proxy", "lower"), ("HTTPS_PROXY", "upper"), ("http_proxy", "")];
        assert_eq!(chosen("https", &all).unwrap().as_deref(), Some("lower"));
        assert_eq!(chosen("http", &all).unwrap().as_deref(), Some("any"));
        assert_eq!(chosen("http", &all[1..]).unwrap(), None);
        let refusal = chosen("http", &[("ALL_PROXY", "socks5://any")]).unwrap_err();
        assert!(refusal.to_string().contains("ALL_PROXY"));
    }
}
