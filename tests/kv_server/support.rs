use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Words are separated by spaces.
pub fn request(words: &str) -> Vec<u8> {
    let each = words.split(' ').map(|word| format!("${}\r\n{word}\r\n", word.len()));
    format!("*{}\r\n{}", words.split(' ').count(), String::from_iter(each)).into()
}

pub fn command(log: &Path) -> Command {
    let test_binary = std::env::current_exe().unwrap();
    let mut command =
        Command::new(test_binary.ancestors().nth(2).unwrap().join("examples/kv_server"));
    command.arg("127.0.0.1:0").arg(log);
    command
}

/// Dropping it sends SIGKILL.
pub struct Server {
    pub process: Child,
    pub address: SocketAddr,
}

impl Server {
    pub fn start(log: &Path) -> Self {
        let built = "the example is built: run `cargo test` whole, or `cargo build --examples`";
        let mut process = command(log).stdout(Stdio::piped()).spawn().expect(built);
        let first_line = BufReader::new(process.stdout.take().unwrap()).lines().next();
        let address =
            first_line.unwrap().unwrap().strip_prefix("listening on ").unwrap().parse().unwrap();
        Self { process, address }
    }

    pub fn connect(&self) -> Client {
        let stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Client(BufReader::new(stream))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and(self.process.wait()).unwrap();
    }
}

pub struct Client(BufReader<TcpStream>);

impl Client {
    pub fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.get_mut().write_all(bytes)
    }

    /// A value comes without its length, and must have no line break.
    pub fn reply(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.0.read_line(&mut line)?;
        match line.strip_suffix("\r\n").ok_or(io::ErrorKind::UnexpectedEof)? {
            length if length.starts_with('$') && length != "$-1" => self.reply(),
            line => Ok(line.into()),
        }
    }

    pub fn ask(&mut self, words: &str) -> io::Result<String> {
        self.send(&request(words))?;
        self.reply()
    }
}
