use futures::future::LocalBoxFuture;
use serde::Deserialize;

/// The outcome of a call to a [`Storage`], or the platform's message.
pub type StorageTask<T> = LocalBoxFuture<'static, Result<T, String>>;

/// A place for the files of a [`Cache`](crate::Cache). Several programs may use it at once.
///
/// A path is `FOLDER/NAME`, in lower-case hexadecimal digits and `-`. A change must begin with the call, and go on even
/// if its task is dropped.
pub trait Storage {
    /// The files of one folder, or of all.
    fn list(&self, folder: Option<&str>) -> StorageTask<Vec<StoredFile>>;

    /// `None` if the file is not there.
    fn read(&self, path: &str) -> StorageTask<Option<Vec<u8>>>;

    /// Makes a file, which is never changed.
    fn write(&self, path: &str, bytes: Vec<u8>) -> StorageTask<()>;

    /// Notes that a file has been used.
    fn touch(&self, path: &str) -> StorageTask<()>;

    /// A file that is not there is no error.
    fn remove(&self, path: &str) -> StorageTask<()>;
}

/// A file of a [`Storage`].
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StoredFile {
    /// With its folder.
    pub path: String,
    /// Its length.
    pub bytes: u64,
    /// When it was written or last touched, in milliseconds since 1970.
    pub used_at: f64,
}
