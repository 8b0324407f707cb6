//! Room for the nodes of a tree, which is in memory at first and then in a temporary file.

use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::de::{DeserializeOwned, SeqAccess, Visitor};
use serde::ser::{Error as _, SerializeSeq};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use tempfile::SpooledTempFile;
use tourbound_check::proof::Nodes;
use tourbound_model::{Error, Result};

const MEMORY_BYTES: u64 = 1 << 20;

/// It only grows. Its copies are the same store, and its file goes with the last of them.
#[derive(Clone, Default)]
pub struct NodeStore(Arc<Mutex<Contents>>);

/// Where a value is. The default holds the default value.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Stored {
    start: u64,
    len: usize,
}

struct Contents {
    file: SpooledTempFile,
    len: u64,
    /// Of the first write that failed. Nothing is read after that.
    failure: Option<io::Error>,
    cache: HashMap<Stored, Stored>,
}

/// `/tmp` is often held in memory, and `/var/tmp` is not.
fn folder() -> PathBuf {
    if cfg!(target_family = "wasm") {
        return PathBuf::new();
    }
    let on_disk = Some(PathBuf::from("/var/tmp"))
        .filter(|path| std::env::var_os("TMPDIR").is_none() && path.is_dir());
    on_disk.unwrap_or_else(std::env::temp_dir)
}

impl Default for Contents {
    fn default() -> Self {
        Self {
            file: SpooledTempFile::new_in(usize::MAX, folder()),
            len: 0,
            failure: None,
            cache: HashMap::new(),
        }
    }
}

impl Contents {
    fn write(&mut self, bytes: &[u8]) -> Stored {
        let slot = Stored { start: self.len, len: bytes.len() };
        self.len += bytes.len() as u64;
        if self.len > MEMORY_BYTES && !self.file.is_rolled() && !cfg!(target_family = "wasm") {
            // Where no file can be made, a tree can still be checked in memory.
            let _ = self.file.roll();
        }
        let written =
            self.file.seek(SeekFrom::Start(slot.start)).and_then(|_| self.file.write_all(bytes));
        self.failure = self.failure.take().or(written.err());
        slot
    }

    fn read(&mut self, slot: Stored) -> io::Result<Vec<u8>> {
        if let Some(cause) = &self.failure {
            return Err(io::Error::new(cause.kind(), cause.to_string()));
        }
        let mut bytes = vec![0; slot.len];
        self.file.seek(SeekFrom::Start(slot.start))?;
        self.file.read_exact(&mut bytes).map(|()| bytes)
    }
}

fn unreadable(cause: io::Error) -> Error {
    Error::io(
        format!("the tree's temporary file in {} (TMPDIR moves it)", folder().display()),
        cause,
    )
}

impl NodeStore {
    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A failure shows in `check`, and whenever the store is read.
    pub fn put(&self, value: &impl Serialize) -> Stored {
        let bytes = rmp_serde::to_vec_named(value).expect("a node is plain data");
        self.contents().write(&bytes)
    }

    pub fn get<T: DeserializeOwned + Default>(&self, slot: Stored) -> Result<T> {
        let bytes = self.contents().read(slot).map_err(unreadable)?;
        if bytes.is_empty() {
            Ok(T::default())
        } else {
            rmp_serde::from_slice(&bytes).map_err(|cause| unreadable(io::Error::other(cause)))
        }
    }

    pub fn check(&self) -> Result<()> {
        self.contents().read(Stored::default()).map(drop).map_err(unreadable)
    }

    pub fn list<T>(&self, slots: Vec<Stored>) -> StoredList<T> {
        StoredList { store: self.clone(), slots, kind: PhantomData }
    }
}

/// A list whose members are in a store.
#[derive(Clone, Default)]
pub struct StoredList<T> {
    pub store: NodeStore,
    pub slots: Vec<Stored>,
    kind: PhantomData<T>,
}

impl<T: Serialize> StoredList<T> {
    pub fn of_one(member: &T) -> Self {
        let store = NodeStore::default();
        store.list(vec![store.put(member)])
    }
}

impl<T: DeserializeOwned + Default> StoredList<T> {
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn get(&self, position: usize) -> Result<T> {
        self.store.get(self.slots[position])
    }

    /// Another form of a member, which is made once and then kept on the store too.
    pub fn cached(
        &self,
        position: usize,
        make: impl FnOnce(T) -> io::Result<Vec<u8>>,
    ) -> io::Result<Vec<u8>> {
        let slot = self.slots[position];
        let known = self.store.contents().cache.get(&slot).copied();
        if let Some(known) = known {
            return self
                .store
                .contents()
                .read(known)
                .map_err(|cause| io::Error::other(unreadable(cause)));
        }
        let bytes = make(self.get(position).map_err(io::Error::other)?)?;
        let mut contents = self.store.contents();
        let kept = contents.write(&bytes);
        contents.cache.insert(slot, kept);
        Ok(bytes)
    }
}

impl<T: DeserializeOwned + Default> Nodes<T> for StoredList<T> {
    fn iter(&self) -> impl Iterator<Item = Result<T>> {
        (0..self.len()).map(|position| self.get(position))
    }
}

impl<T: DeserializeOwned + Default + PartialEq> PartialEq for StoredList<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().map(Result::ok).eq(other.iter().map(Result::ok))
    }
}

impl<T> std::fmt::Debug for StoredList<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "[{} in a store]", self.slots.len())
    }
}

impl<T: Serialize + DeserializeOwned + Default> Serialize for StoredList<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(Some(self.len()))?;
        for member in self.iter() {
            list.serialize_element(&member.map_err(S::Error::custom)?)?;
        }
        list.end()
    }
}

impl<'de, T: Serialize + Deserialize<'de> + Default> Deserialize<'de> for StoredList<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de, T: Serialize + Deserialize<'de>> Visitor<'de> for StoredList<T> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list of nodes")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(member) = list.next_element::<T>()? {
            self.slots.push(self.store.put(&member));
        }
        Ok(self)
    }
}
