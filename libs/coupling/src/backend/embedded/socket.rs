//! The Unix socket between the two participants.

use std::ffi::OsString;
use std::fs;
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::backend::rendezvous::Rendezvous;
use crate::connection::connection_lost;
use crate::error::Error;

/// Bytes. One read then takes the whole message of an interface of a few thousand vertices.
const READ_BUFFER: usize = 1 << 16;

/// Carries whole messages, each after its length in 8 bytes. Waiting for one blocks in the kernel.
pub(super) struct Socket {
    stream: BufReader<UnixStream>,
    buffer: Vec<u8>,
    listens: bool,
    pub partner: String,
}

impl Socket {
    pub(super) fn open(mut rendezvous: Rendezvous) -> Result<Self, Error> {
        let stream = match rendezvous.listens {
            true => {
                let accepted = accept(&mut rendezvous);
                rendezvous.clear();
                accepted?
            }
            false => connect(&mut rendezvous)?,
        };
        Ok(Self {
            stream: BufReader::with_capacity(READ_BUFFER, stream),
            buffer: Vec::new(),
            listens: rendezvous.listens,
            partner: format!("`{}`", rendezvous.partner),
        })
    }

    pub(super) fn send(&mut self, message: &impl Serialize) -> Result<(), Error> {
        self.buffer.clear();
        self.buffer.extend([0; 8]);
        ciborium::into_writer(message, &mut self.buffer)
            .map_err(|e| connection_lost(&self.partner, e))?;
        let length = self.buffer.len() as u64 - 8;
        self.buffer[..8].copy_from_slice(&length.to_le_bytes());
        let sent = self.stream.get_mut().write_all(&self.buffer);
        sent.map_err(|_| connection_lost(&self.partner, "it has ended"))
    }

    pub(super) fn receive<T: DeserializeOwned>(&mut self) -> Result<T, Error> {
        let mut length = [0; 8];
        self.buffer.clear();
        let received = self.stream.read_exact(&mut length).and_then(|()| {
            let mut message = (&mut self.stream).take(u64::from_le_bytes(length));
            message.read_to_end(&mut self.buffer)
        });
        received.map_err(|_| connection_lost(&self.partner, "it has ended"))?;
        ciborium::from_reader(self.buffer.as_slice())
            .map_err(|error| connection_lost(&self.partner, error))
    }

    /// Sends `ours` and receives theirs, in an order that cannot block both sides.
    pub(super) fn swap<T: DeserializeOwned>(&mut self, ours: &impl Serialize) -> Result<T, Error> {
        if self.listens {
            self.send(ours)?;
            return self.receive();
        }
        let theirs = self.receive()?;
        self.send(ours).map(|()| theirs)
    }
}

/// The socket lives in a private temporary folder: its path must be short, and the case's file
/// system may not hold sockets. The rendezvous folder holds a file with that path.
fn accept(rendezvous: &mut Rendezvous) -> Result<UnixStream, Error> {
    if fs::read_dir(&rendezvous.folder).is_ok_and(|mut entries| entries.next().is_some()) {
        rendezvous.report_stale_address();
        rendezvous.clear();
    }
    let temporary = std::env::temp_dir();
    let mut builder = tempfile::Builder::new();
    let builder = builder
        .prefix("glissade-")
        .permissions(fs::Permissions::from_mode(0o700));
    let private = builder.tempdir().map_err(Error::writing(&temporary))?;
    let path = private.path().join("socket");
    let listener = UnixListener::bind(&path).map_err(Error::writing(&path))?;
    let (address, draft) = (
        rendezvous.folder.join("embedded"),
        rendezvous.folder.join("embedded~"),
    );
    let published = (|| {
        listener.set_nonblocking(true)?;
        fs::create_dir_all(&rendezvous.folder)?;
        fs::write(&draft, path.as_os_str().as_bytes())?;
        fs::rename(&draft, &address)
    })();
    published.map_err(Error::writing(&address))?;
    loop {
        let accepted = listener.accept();
        match accepted.and_then(|(stream, _)| stream.set_nonblocking(false).map(|()| stream)) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => rendezvous.wait()?,
            accepted => return accepted.map_err(Error::writing(&path)),
        }
    }
}

/// A stale address refuses the connection, and the partner replaces it when it starts.
fn connect(rendezvous: &mut Rendezvous) -> Result<UnixStream, Error> {
    let address = rendezvous.folder.join("embedded");
    let attempt =
        || -> io::Result<_> { UnixStream::connect(OsString::from_vec(fs::read(&address)?)) };
    loop {
        match attempt() {
            Ok(stream) => return Ok(stream),
            Err(_) => rendezvous.wait()?,
        }
    }
}
