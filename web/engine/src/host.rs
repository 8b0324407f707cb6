//! What the worker does for the engine. `web/src/worker.ts` has the other side.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use serde_json::{Value, json};
use tourbound_formats::osrm::{Network, Reply, TIMEOUT_SECONDS};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// An event, as JSON.
    fn tell(event: &str);
    /// A file for the user to download.
    pub(crate) fn offer(name: &str, bytes: &[u8]);
    #[wasm_bindgen(js_name = isStopped)]
    fn is_stopped() -> bool;
    /// The status, the wait and the body as JSON, or else the failure.
    fn get(url: &str, seconds: f64) -> String;
    fn pause(seconds: f64);
}

pub(crate) static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub(crate) fn begin() {
    INTERRUPT.store(false, Ordering::Relaxed);
    tourbound_control::LISTEN_FOR_STOP.get_or_init(|| {
        std::panic::set_hook(Box::new(|panic| {
            send(&json!({ "kind": "fault", "message": panic.to_string() }));
        }));
        || INTERRUPT.store(is_stopped(), Ordering::Relaxed)
    });
}

pub(crate) fn send(event: &Value) {
    tell(&event.to_string());
}

#[derive(Debug)]
pub(crate) struct Browser;

impl Network for Browser {
    fn get(&self, url: &str) -> Result<Reply, String> {
        let reply: Value = serde_json::from_str(&get(url, TIMEOUT_SECONDS)).unwrap_or_default();
        let text = |key: &str| reply[key].as_str().unwrap_or_default().to_owned();
        let status = reply["status"].as_u64().ok_or_else(|| text("failure"))? as u16;
        Ok(Reply { status, retry_after: text("wait").parse().ok(), body: text("body") })
    }

    fn pause(&self, seconds: f64) {
        pause(seconds);
    }
}
