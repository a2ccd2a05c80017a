//! The file of a Petri net. It is read, and changed by settings, as a network file is.
//!
//! ```
//! use queuenet::input::network::NetworkFile;
//!
//! let file = NetworkFile::parse(
//!     r#"
//!     [places]
//!     queue = 0
//!
//!     [transitions.arrive]
//!     output = { queue = 1 }
//!     inhibit = { queue = 5 }
//!     delay = { type = "exponential", rate = 0.8 }
//!     "#,
//! );
//! assert!(file.is_net());
//! let net = file.with(&"places.queue=2".parse()?)?.net()?;
//! assert!(net.places().eq(["queue"]));
//! # Ok::<(), queuenet::Error>(())
//! ```

mod parts;

use super::network::NetworkFile;
use crate::Result;
use crate::petri::Net;

impl NetworkFile {
    /// Whether the file holds a Petri net, and so is for [`Self::net`].
    pub fn is_net(&self) -> bool {
        const SECTIONS: [&str; 2] = ["places", "transitions"];
        match self.tree() {
            Ok(tree) => SECTIONS.iter().any(|section| tree.get(section).is_some()),
            Err(_) => self.text().lines().any(|line| line.trim() == "[places]"),
        }
    }

    /// Checks the file as a Petri net, and reports all its faults at once.
    pub fn net(&self) -> Result<Net> {
        let mut traces = self.traces();
        let net = parts::read(self.tree()?, &mut traces).map_err(|error| self.locate(error))?;
        Ok(net.with_warnings(traces.warnings))
    }
}
