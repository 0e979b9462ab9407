//! The service is shared by all connections. It hands each command to the runtime or the database, or answers it from
//! a file.

use std::sync::Arc;

use super::ServerOptions;
use super::hub::Hub;
use crate::Result;
use crate::devices::Options;
use crate::files::InputFiles;
use crate::instruments::{InstrumentOptions, sampler};
use crate::lscp::database::Database;
use crate::lscp::protocol::{Answer, Command, FileOp, Op, Reply, ReplyFields, joined};
use crate::lscp::runtime::DeviceSet;
use crate::lscp::runtime::SamplerRuntime;
use crate::lscp::state::Access;

pub(in crate::lscp) struct Service {
    pub hub: Arc<Hub>,
    runtime: Arc<SamplerRuntime>,
    database: Arc<Database>,
    access: Access,
}

impl Service {
    /// Starts the runtime and the database. The devices close when the returned set is dropped.
    pub fn start(
        server: &ServerOptions,
        options: &Options,
        base: InstrumentOptions,
        inputs: &InputFiles,
    ) -> Result<(Arc<Self>, DeviceSet)> {
        let hub = Arc::new(Hub::default());
        let access = Access::new(server.root.as_deref())?;
        let subscribers = hub.clone();
        let listener = Arc::new(move |notification| subscribers.publish(&notification));
        let device_set = DeviceSet::start(options, base, access.clone(), inputs, listener.clone())?;
        let database = Arc::new(Database::new(server.database.clone(), access.clone(), listener));
        Ok((Arc::new(Self { hub, runtime: device_set.runtime.clone(), database, access }), device_set))
    }

    /// Starts a service that touches no hardware.
    pub fn without_devices() -> Result<(Arc<Self>, DeviceSet)> {
        let options = Options { audio: Some("null".to_owned()), ..Options::default() };
        Self::start(&ServerOptions::default(), &options, InstrumentOptions::default(), &InputFiles::none())
    }

    /// Runs one command. With `waits`, even a `NON_MODAL` load has ended when this returns.
    pub fn execute(&self, command: &Command, waits: bool) -> Answer {
        match command.op {
            Op::File(op) => describe_file(op, command, &self.access),
            Op::Database(op) => self.database.execute(op, command),
            // Only in a session, which has no connection.
            Op::Connection(_) => Ok(Reply::Done),
            _ => self.runtime.execute(command, waits),
        }
    }
}

fn describe_file(op: FileOp, command: &Command, access: &Access) -> Answer {
    let file = access.open(&command.file("file"))?;
    let catalog = sampler::catalog_within(&file, access.root()).map_err(|error| error.cause_first())?;
    let index = command.whole("index");
    let count = catalog.instruments.len();
    if op == FileOp::Instruments {
        return Reply::count_or_list(command, 0..count);
    }
    let entry = catalog.instruments.get(index as usize);
    let entry = entry
        .ok_or_else(|| format!("there is no instrument {index} in {}, which has {count}", file.display()))?;
    ReplyFields::default()
        .text("NAME", &entry.name)
        .with("FORMAT_FAMILY", catalog.family)
        .with("FORMAT_VERSION", catalog.version)
        .text("PRODUCT", &entry.product)
        .text("ARTISTS", &entry.artists)
        .with("KEY_BINDINGS", joined(&entry.keys))
        .with("KEYSWITCH_BINDINGS", joined(&entry.keyswitches))
        .answer()
}
