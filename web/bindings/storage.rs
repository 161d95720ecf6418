//! A cache's files, kept by the host.

use crate::convert::{get, message_of};
use crate::fetch::settle;
use js_sys::{Array, Function, Uint8Array};
use tributary::{Storage, StorageTask, StoredFile};
use wasm_bindgen::prelude::{JsCast, JsValue};

pub struct HostStorage(pub JsValue);

impl HostStorage {
    /// The call is made at once, and not when the task is polled.
    fn call<T: 'static>(
        &self,
        method: &str,
        arguments: &[JsValue],
        read: fn(JsValue) -> T,
    ) -> StorageTask<T> {
        let called =
            get(&self.0, method).unchecked_into::<Function>().apply(&self.0, &Array::from_iter(arguments));
        // A rejection that nothing awaits would end a Node program.
        let ignore = get(&js_sys::global(), "Boolean");
        let handle =
            |promise: &JsValue| get(promise, "catch").unchecked_into::<Function>().call1(promise, &ignore);
        _ = called.as_ref().map(handle);
        Box::pin(async move { settle(called).await.map(read).map_err(|thrown| message_of(&thrown)) })
    }
}

impl Storage for HostStorage {
    fn list(&self, folder: Option<&str>) -> StorageTask<Vec<StoredFile>> {
        self.call("list", &[folder.into()], |files| serde_wasm_bindgen::from_value(files).unwrap_or_default())
    }

    fn read(&self, path: &str) -> StorageTask<Option<Vec<u8>>> {
        self.call("read", &[path.into()], |file| file.dyn_ref().map(Uint8Array::to_vec))
    }

    fn write(&self, path: &str, bytes: Vec<u8>) -> StorageTask<()> {
        self.call("write", &[path.into(), Uint8Array::from(&bytes[..]).into()], drop)
    }

    fn touch(&self, path: &str) -> StorageTask<()> {
        self.call("touch", &[path.into()], drop)
    }

    fn remove(&self, path: &str) -> StorageTask<()> {
        self.call("remove", &[path.into()], drop)
    }
}
