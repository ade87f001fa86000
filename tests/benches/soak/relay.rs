//! A link on loopback that can be cut.

use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::{io, thread};

use incept_proto::Access;

/// Passes connections on to the coordinator of an access file.
pub struct Relay {
    pub address: SocketAddr,
    open: Arc<Mutex<Vec<TcpStream>>>,
}

impl Relay {
    pub fn start(access_file: PathBuf) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self { address: listener.local_addr().unwrap(), open: Arc::default() };
        let open = Arc::clone(&relay.open);
        thread::spawn(move || {
            for near in listener.incoming().flatten() {
                let Some(far) = Access::load(&access_file)
                    .ok()
                    .and_then(|access| TcpStream::connect(access.address).ok())
                else {
                    continue;
                };
                for [mut from, mut to] in
                    [[&near, &far], [&far, &near]].map(|ends| ends.map(|end| end.try_clone().unwrap()))
                {
                    to.set_nodelay(true).ok();
                    thread::spawn(move || {
                        io::copy(&mut from, &mut to).ok();
                        to.shutdown(Shutdown::Both).ok();
                    });
                }
                open.lock().unwrap().extend([near, far]);
            }
        });
        relay
    }

    /// Breaks its connections, and tells whether it had any.
    pub fn cut(&self) -> bool {
        self.open.lock().unwrap().drain(..).filter(|stream| stream.shutdown(Shutdown::Both).is_ok()).count()
            > 0
    }
}
