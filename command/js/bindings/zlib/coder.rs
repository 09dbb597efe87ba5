//! One stream that is being compressed or decompressed.

use zlib_rs::{
    Deflate, DeflateConfig, DeflateFlush, Inflate, InflateError, InflateFlush, ReturnCode, Status,
    Strategy,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Zlib,
    Gzip,
    Raw,
    ZlibOrGzip,
}

/// The numbers are zlib's, and have been checked against its ranges.
pub(super) struct Settings {
    pub compresses: bool,
    pub format: Format,
    pub window_bits: u8,
    pub level: i32,
    pub mem_level: i32,
    pub strategy: u8,
    pub dictionary: Vec<u8>,
    /// Whether a second gzip member is left unread.
    pub stops_at_first_end: bool,
}

/// zlib's number for an error, and its message.
type Failure = (i32, &'static str);

pub(super) struct Step {
    pub output: Vec<u8>,
    /// How many bytes of the input this step took, and how many are left.
    pub taken: usize,
    pub left: usize,
    pub failure: Option<Failure>,
}

enum Engine {
    Deflate(Deflate),
    Inflate(Inflate),
}

/// What remains of the input and of the room for output.
struct Buffers<'a> {
    input: &'a [u8],
    room: &'a mut [u8],
}

impl Buffers<'_> {
    /// Takes the engine's totals of bytes in and out, before and after a call.
    fn advance(&mut self, before: (u64, u64), after: (u64, u64)) {
        self.input = &self.input[(after.0 - before.0) as usize..];
        self.room = &mut std::mem::take(&mut self.room)[(after.1 - before.1) as usize..];
    }
}

pub(super) struct Coder {
    settings: Settings,
    engine: Engine,
    input: Vec<u8>,
    position: usize,
    first_byte: Option<u8>,
}

const FINISH: u8 = 4;
const GZIP_MAGIC: u8 = 0x1f;

impl Coder {
    pub fn new(settings: Settings) -> Self {
        let engine = match settings.compresses {
            true => Engine::Deflate(settings.deflater()),
            false => Engine::Inflate(settings.inflater()),
        };
        Self { settings, engine, input: Vec::new(), position: 0, first_byte: None }
    }

    pub fn reset(&mut self) {
        self.first_byte = None;
        match &mut self.engine {
            Engine::Deflate(engine) => *engine = self.settings.deflater(),
            Engine::Inflate(engine) => *engine = self.settings.inflater(),
        }
    }

    /// Replaces the input. A new level takes effect once all earlier input has been flushed.
    pub fn feed(&mut self, input: Vec<u8>, level: i32) {
        if let Engine::Deflate(engine) = &mut self.engine
            && level != self.settings.level
            && engine.set_level(level) == Ok(Status::Ok)
        {
            self.settings.level = level;
        }
        self.first_byte = self.first_byte.or(input.first().copied());
        (self.input, self.position) = (input, 0);
    }

    /// Works until the input is used up, the stream ends, or `room` bytes have come out.
    pub fn step(&mut self, flush: u8, room: usize) -> Step {
        let mut output = vec![0; room];
        let mut buffers = Buffers { input: &self.input[self.position..], room: &mut output };
        let is_gzip = self.settings.format != Format::Raw && self.first_byte == Some(GZIP_MAGIC);
        let status = match &mut self.engine {
            Engine::Deflate(engine) => deflate(engine, &mut buffers, flush),
            Engine::Inflate(engine) => loop {
                let status = inflate(engine, &mut buffers, flush, &self.settings.dictionary);
                // A gzip file may have several members, and may be padded with zeroes.
                let goes_on = is_gzip && buffers.input.first().is_some_and(|byte| *byte != 0);
                if status != Ok(Status::StreamEnd) || !goes_on || self.settings.stops_at_first_end {
                    break status;
                }
                *engine = self.settings.inflater();
            },
        };
        let (left, unused) = (buffers.input.len(), buffers.room.len());
        let failure = match status {
            Ok(Status::Ok | Status::BufError) if flush == FINISH && unused > 0 => {
                // A compressor gets here only if it is given more input after its end.
                let message = if self.settings.compresses {
                    "buffer error"
                } else {
                    "unexpected end of file"
                };
                Some((ReturnCode::BufError as i32, message))
            }
            status => status.err(),
        };
        let taken = self.input.len() - self.position - left;
        self.position += taken;
        output.truncate(room - unused);
        Step { output, taken, left, failure }
    }
}

fn deflate(engine: &mut Deflate, buffers: &mut Buffers, flush: u8) -> Result<Status, Failure> {
    use DeflateFlush::{Block, Finish, FullFlush, NoFlush, PartialFlush, SyncFlush};
    let flush = [NoFlush, PartialFlush, SyncFlush, FullFlush, Finish, Block][usize::from(flush)];
    let before = (engine.total_in(), engine.total_out());
    let status = engine.compress(buffers.input, buffers.room, flush);
    buffers.advance(before, (engine.total_in(), engine.total_out()));
    status.map_err(|error| (error as i32, error.as_str()))
}

fn inflate(
    engine: &mut Inflate,
    buffers: &mut Buffers,
    flush: u8,
    dictionary: &[u8],
) -> Result<Status, Failure> {
    use InflateFlush::{Block, Finish, NoFlush, SyncFlush};
    let mode = [NoFlush, SyncFlush, SyncFlush, SyncFlush, Finish, Block][usize::from(flush)];
    let before = (engine.total_in(), engine.total_out());
    let status = engine.decompress(buffers.input, buffers.room, mode);
    buffers.advance(before, (engine.total_in(), engine.total_out()));
    let error = match status {
        Ok(status) => return Ok(status),
        Err(error) => error,
    };
    let message = match error {
        InflateError::NeedDict { .. } if dictionary.is_empty() => "Missing dictionary",
        InflateError::NeedDict { .. } => match engine.set_dictionary(dictionary) {
            Ok(_) => return inflate(engine, buffers, flush, &[]),
            Err(_) => "Bad dictionary",
        },
        _ => engine.error_message().unwrap_or("zlib error"),
    };
    Err((ReturnCode::from(error) as i32, message))
}

impl Settings {
    /// zlib reads the format from what is added to the window's size.
    fn header_bits(&self) -> u8 {
        match self.format {
            Format::Zlib | Format::Raw => 0,
            Format::Gzip => 16,
            Format::ZlibOrGzip => 32,
        }
    }

    fn deflater(&self) -> Deflate {
        use Strategy::{Filtered, Fixed, HuffmanOnly, Rle};
        let strategies = [Strategy::Default, Filtered, HuffmanOnly, Rle, Fixed];
        // zlib cannot compress with a window of 8 bits.
        let bits = i32::from(self.window_bits.max(9) + self.header_bits());
        let mut engine = Deflate::new_with_config(DeflateConfig {
            window_bits: if self.format == Format::Raw { -bits } else { bits },
            level: self.level,
            mem_level: self.mem_level,
            strategy: strategies[usize::from(self.strategy)],
            ..DeflateConfig::default()
        });
        if self.format != Format::Gzip && !self.dictionary.is_empty() {
            engine.set_dictionary(&self.dictionary).expect("a new stream takes any dictionary");
        }
        engine
    }

    fn inflater(&self) -> Inflate {
        let has_header = self.format != Format::Raw;
        let mut engine = Inflate::new(has_header, self.window_bits + self.header_bits());
        // A header says itself when it needs the dictionary.
        if !has_header && !self.dictionary.is_empty() {
            engine.set_dictionary(&self.dictionary).expect("a new stream takes any dictionary");
        }
        engine
    }
}
