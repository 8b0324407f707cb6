//! Requests to a server that the user named.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use tourbound_formats::osrm::{Network, Reply, TIMEOUT_SECONDS};
use ureq::Agent;
use ureq::tls::TlsConfig;

const MAX_REPLY_BYTES: u64 = 256 << 20;

static AGENT: LazyLock<Agent> = LazyLock::new(|| {
    #[expect(deprecated, reason = "the other provider is a far larger library in C to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(provider).build())
        .timeout_global(Some(Duration::from_secs_f64(TIMEOUT_SECONDS)))
        .http_status_as_error(false)
        // The stops go to the server that was named, and to no other.
        .max_redirects(0)
        // A server may close a connection that it has kept, and that would look like no answer.
        .max_idle_connections(0)
        .user_agent(concat!("tourbound/", env!("CARGO_PKG_VERSION")))
        .build()
        .into()
});

#[derive(Debug)]
pub(super) struct Http;

impl Network for Http {
    fn get(&self, url: &str) -> Result<Reply, String> {
        let failure = |error: ureq::Error| match error {
            ureq::Error::Timeout(_) => format!("it took over {TIMEOUT_SECONDS} s"),
            ureq::Error::Io(cause) => cause.to_string(),
            other => other.to_string(),
        };
        let mut response = AGENT.get(url).call().map_err(failure)?;
        let retry_after = response.headers().get("retry-after");
        let retry_after = retry_after.and_then(|value| value.to_str().ok()?.trim().parse().ok());
        let body = response.body_mut().with_config().limit(MAX_REPLY_BYTES).lossy_utf8(true);
        let body = body.read_to_string().map_err(failure)?;
        Ok(Reply { status: response.status().as_u16(), retry_after, body })
    }

    fn pause(&self, seconds: f64) {
        std::thread::sleep(Duration::from_secs_f64(seconds));
    }
}
