//! Stands for a QuarkChain node, on loopback. It mines at once whatever has a valid signature.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};

use coldsign::Signed;
use serde_json::{Value, json};

/// Gives its URL.
pub(crate) fn start() -> io::Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("http://{}", listener.local_addr()?);
    std::thread::spawn(move || {
        let mut mined = Vec::new();
        for stream in listener.incoming().flatten() {
            let _ = serve(&stream, &mut mined);
        }
    });
    Ok(url)
}

fn serve(mut stream: &TcpStream, mined: &mut Vec<String>) -> io::Result<()> {
    let (mut reader, mut length) = (BufReader::new(stream), 0);
    for line in reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()) {
        if let Some(digits) = line.to_lowercase().strip_prefix("content-length: ") {
            length = digits.parse().map_err(io::Error::other)?;
        }
    }
    let call: Value = serde_json::from_reader(reader.take(length))?;
    let body = json!({"jsonrpc": "2.0", "id": 1, "result": answer(&call, mined)}).to_string();
    let length = body.len();
    write!(stream, "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}")
}

fn answer(call: &Value, mined: &mut Vec<String>) -> Value {
    let first = &call["params"][0];
    match call["method"].as_str().unwrap_or_default() {
        "networkInfo" => json!({"networkId": "0x1", "syncing": false}),
        "gasPrice" => json!("0x3b9aca00"),
        "estimateGas" => json!("0x5208"),
        "getCode" => json!("0x"),
        "getTransactionCount" => json!(format!("{:#x}", mined.len())),
        "getBalances" => {
            json!({"balances": [{"tokenId": "0x8bb0", "balance": "0x10000000000000000000"}]})
        }
        "sendRawTransaction" => {
            let document = json!({"chain": "quarkchain", "payload": first});
            let signed = Signed::from_document(&document.into());
            let id = signed.and_then(|signed| signed.verify().map(|_| signed.id())).ok();
            mined.extend(id.clone());
            json!(id)
        }
        "getTransactionReceipt" if mined.iter().any(|id| first == id) => {
            json!({"transactionId": first, "status": "0x1", "blockHeight": "0x1", "gasUsed": "0x5208"})
        }
        _ => Value::Null,
    }
}
