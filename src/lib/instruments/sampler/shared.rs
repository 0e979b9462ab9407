//! What has been read from a file is shared by all who play it. It is kept for as long as any does and the file is
//! unchanged.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::SystemTime;

use crate::{Error, Result};

type Key = (TypeId, PathBuf, u64, Option<SystemTime>);

struct Store {
    entries: BTreeMap<Key, Weak<dyn Any + Send + Sync>>,
    /// At this many entries, those that nobody holds are cleared out.
    next_sweep: usize,
}

static STORE: Mutex<Store> = Mutex::new(Store { entries: BTreeMap::new(), next_sweep: 0 });

pub(super) fn shared<T: Any + Send + Sync>(path: &Path, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    let metadata = path.metadata().map_err(Error::io(path, "read"))?;
    let absolute = std::path::absolute(path).map_err(Error::io(path, "read"))?;
    let key = (TypeId::of::<T>(), absolute, metadata.len(), metadata.modified().ok());
    let store = || STORE.lock().unwrap_or_else(PoisonError::into_inner);
    let known = store().entries.get(&key).and_then(Weak::upgrade);
    if let Some(known) = known.and_then(|known| known.downcast().ok()) {
        return Ok(known);
    }
    // The store is not locked here, so that one file's loading never waits for another's.
    let new = Arc::new(read()?);
    let mut store = store();
    if store.entries.len() >= store.next_sweep {
        store.entries.retain(|_, entry| entry.strong_count() > 0);
        store.next_sweep = 2 * store.entries.len() + 16;
    }
    store.entries.insert(key, Arc::downgrade(&new) as Weak<dyn Any + Send + Sync>);
    Ok(new)
}
