//! The first messages between the two participants.

use glissade_formats::InputError;
use serde::{Deserialize, Serialize};

use super::fields::Meshes;
use super::socket::Socket;
use crate::backend::setup::Setup;
use crate::error::Error;

/// The version of the messages. It changes whenever they do.
const PROTOCOL: u32 = 1;

/// What both participants must agree on.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(from = "Message", into = "Message")]
struct Terms {
    protocol: u32,
    config_checksum: u32,
    windows_done: u64,
    end_time: f64,
}

/// [`Terms`] travel as an array, which every version of the protocol can read.
type Message = (u32, u32, u64, f64);

impl From<Terms> for Message {
    fn from(it: Terms) -> Self {
        (
            it.protocol,
            it.config_checksum,
            it.windows_done,
            it.end_time,
        )
    }
}

impl From<Message> for Terms {
    fn from((protocol, config_checksum, windows_done, end_time): Message) -> Self {
        Self {
            protocol,
            config_checksum,
            windows_done,
            end_time,
        }
    }
}

/// Makes sure that both run the same case over the same time. Returns everyone's meshes.
pub(super) fn handshake(socket: &mut Socket, setup: &Setup) -> Result<Meshes, Error> {
    let xml = &setup.adapter.config().source;
    let ours = Terms {
        protocol: PROTOCOL,
        config_checksum: crc32fast::hash(xml.text().as_bytes()),
        windows_done: setup.saved.clock.windows,
        end_time: setup.run.end_time(),
    };
    let theirs: Terms = socket.swap(&ours)?;
    let refuse = |cause: &str, remedy: &str| {
        let error = InputError::new(format!("{} {cause}", socket.partner));
        Err(error.in_file(xml.path()).remedy(remedy).into())
    };
    if ours.protocol != theirs.protocol {
        return refuse(
            "is of another version",
            "use executables of the same version",
        );
    } else if ours.config_checksum != theirs.config_checksum {
        return refuse("reads another configuration", "give both the same file");
    } else if ours.windows_done != theirs.windows_done {
        return refuse(
            "starts at another time",
            "give --resume to both or to neither",
        );
    } else if ours.end_time != theirs.end_time {
        return refuse("ends at another time", "give both the same --end-time");
    }
    let own = setup.meshes.iter();
    let mut meshes: Meshes = own
        .map(|it| (it.mesh.name.clone(), it.vertices.clone()))
        .collect();
    let theirs: Meshes = socket.swap(&meshes)?;
    meshes.extend(theirs);
    Ok(meshes)
}
