//! Real TLS on loopback, in front of a stand-in.
//!
//! The certificates in `tls/` last until 2120. `ca.pem` issued `node.pem` for 127.0.0.1, and
//! `expired.pem` and `misnamed.pem` too. `own-ca.pem` signs itself. Those four share one demo key.

use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::{fs, thread};

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig, ServerConnection, StreamOwned};

use crate::stand_in::{StandIn, read_request};
use crate::support::project_file;

pub(crate) fn pem(name: &str) -> String {
    fs::read_to_string(project_file(&format!("tests/online/tls/{name}"))).unwrap()
}

pub(crate) fn certificate(name: &str) -> CertificateDer<'static> {
    CertificateDer::from_pem_slice(pem(name).as_bytes()).unwrap()
}

/// The URL of a server that shows the certificate `name`, and passes requests on to `node`.
pub(crate) fn front(node: &StandIn, name: &str, wants_client_certificate: bool) -> String {
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let mut roots = RootCertStore::empty();
    roots.add(certificate("ca.pem")).unwrap();
    let clients = if wants_client_certificate {
        WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone()).build().unwrap()
    } else {
        WebPkiClientVerifier::no_client_auth()
    };
    let key = PrivateKeyDer::from_pem_slice(pem("DEMO-node.key").as_bytes()).unwrap();
    let config =
        ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config.unwrap().with_client_cert_verifier(clients);
    let config = Arc::new(config.with_single_cert(vec![certificate(name)], key).unwrap());
    let behind = node.url.trim_start_matches("http://").to_owned();
    listen(move |stream| {
        let mut tls = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), stream);
        let Some(asked) = read_request(&mut tls) else { return Ok(()) };
        let mut node = TcpStream::connect(&behind)?;
        write!(node, "{}\r\n\r\n", asked.head.join("\r\n"))?;
        node.write_all(&asked.body)?;
        io::copy(&mut node, &mut tls)?;
        tls.conn.send_close_notify();
        tls.flush()
    })
}

/// The `https` URL of a port at which `serve` gets each connection.
pub(crate) fn listen(serve: impl Fn(&TcpStream) -> io::Result<()> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("https://{}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            // Closing on unread bytes would reset the connection, and lose what was written to it.
            let _ = serve(&stream).and_then(|()| io::copy(&mut stream, &mut io::sink()));
        }
    });
    url
}
