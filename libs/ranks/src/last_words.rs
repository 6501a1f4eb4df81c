//! Lets `mpirun` read what a rank has printed, before that rank ends all the others.
//!
//! MPICH's `mpirun` ends at once on `MPI_Abort`, and drops whatever is still in the ranks' pipes. What
//! it has read by then, it passes on first.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use rustix::fs::{FileType, fstat};
use rustix::io::ioctl_fionread;

/// A reader that has not come by then is stuck, or gone.
const PATIENCE: Duration = Duration::from_secs(5);

const PAUSE: Duration = Duration::from_millis(1);

/// Returns when the standard output and error have been read.
pub(crate) fn deliver() {
    let _ = io::stdout().flush();
    wait_for_reader(io::stdout(), PATIENCE);
    wait_for_reader(io::stderr(), PATIENCE);
}

fn wait_for_reader(stream: impl AsFd, patience: Duration) {
    let is_pipe = fstat(&stream).is_ok_and(|it| FileType::from_raw_mode(it.st_mode).is_fifo());
    let begun = Instant::now();
    while is_pipe
        && ioctl_fionread(&stream).is_ok_and(|unread| unread > 0)
        && begun.elapsed() < patience
    {
        std::thread::sleep(PAUSE);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn it_waits_for_a_late_reader_and_not_for_an_absent_one() {
        let (mut reader, mut writer) = io::pipe().unwrap();
        writer.write_all(b"cause").unwrap();
        wait_for_reader(&writer, 10 * PAUSE);
        assert_eq!(ioctl_fionread(&writer), Ok(5));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(50 * PAUSE);
                reader.read_exact(&mut [0; 5]).unwrap();
            });
            wait_for_reader(&writer, Duration::MAX);
            assert_eq!(ioctl_fionread(&writer), Ok(0));
        });
    }
}
