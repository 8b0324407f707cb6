//! The flags that say how to read an instance.

use clap::Args;

use crate::job::{Request, RouteOptions};
use crate::{Format, ReadOptions};

/// The flags that settle what a file leaves open, but for its format.
#[derive(Args, Clone)]
pub(super) struct Layout {
    #[command(flatten)]
    options: ReadOptions,
    #[command(flatten)]
    route: RouteOptions,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading")]
pub(super) struct Reading {
    /// The kind of file, where its content fits more than one
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    layout: Layout,
}

impl Layout {
    pub fn request(&self) -> Request {
        Request { reading: self.options.clone(), route: self.route.clone(), ..Request::default() }
    }
}

impl Reading {
    pub fn request(&self) -> Request {
        let mut request = self.layout.request();
        request.reading.format = self.format;
        request
    }
}
