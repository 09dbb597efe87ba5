//! `crypto` and `zlib`, beyond what a conformance case can show.

use crate::support::{assert_contains, phaseloop, run};

const RANDOM: &str = "const crypto = require('crypto');
console.log(crypto.randomUUID(), crypto.randomUUIDv7(), crypto.randomInt(2 ** 40));
crypto.randomBytes(16, (error, bytes) => console.log(bytes));";

const EXPLORE: &[&str] = &["explore", "--jitter", "20"];

#[test]
fn random_values_differ_between_real_runs() {
    assert_ne!(run(RANDOM).stdout, run(RANDOM).stdout);
}

#[test]
fn random_values_repeat_in_a_simulation() {
    let explored = phaseloop(EXPLORE, RANDOM).stdout;
    assert_contains(&explored, "One order");
    assert_eq!(explored, phaseloop(EXPLORE, RANDOM).stdout);
}

#[test]
fn a_late_job_is_named_with_its_line() {
    for (api, call) in [
        ("crypto.pbkdf2", "crypto.pbkdf2('a', 'b', 1, 1, 'md5', done)"),
        ("crypto.scrypt", "crypto.scrypt('a', 'b', 1, { N: 2 }, done)"),
        ("crypto.randomBytes", "crypto.randomBytes(1, done)"),
        ("crypto.subtle.digest", "crypto.subtle.digest('SHA-1', Buffer.alloc(1)).then(done)"),
        ("zlib.gzip", "zlib.gzip('a', done)"),
        ("zlib.deflate", "Readable.from('a').pipe(zlib.createDeflate()).on('end', done).resume()"),
    ] {
        let source = format!(
            "const crypto = require('crypto'), zlib = require('zlib'), {{ Readable }} = require('stream');
            const done = () => console.log('done');
            {call};
            setTimeout(() => console.log('timeout'), 10);"
        );
        let explored = phaseloop(EXPLORE, &source).stdout;
        assert_contains(&explored, "2 orders");
        assert_contains(&explored, &format!("from {api} (app.js:3)"));
    }
}

#[test]
fn what_is_missing_fails_by_name() {
    for (source, name) in [
        ("require('crypto').createCipheriv()", "crypto.createCipheriv"),
        ("require('crypto').createHash('blake2b512')", "the hash blake2b512"),
        ("require('crypto').subtle.importKey()", "crypto.subtle.importKey"),
        ("require('zlib').brotliCompressSync('a')", "zlib.brotliCompressSync"),
        ("require('zlib').createZstdCompress()", "zlib.createZstdCompress"),
        ("require('url').parse('http://é.com')", "international domain names"),
    ] {
        assert_contains(&run(source).stderr, &format!("phaseloop does not have {name}"));
    }
}

#[test]
fn every_member_can_be_read_and_every_listed_hash_used() {
    let ran = run("const crypto = require('crypto');
        for (const module of [crypto, require('zlib'), require('url')]) {
          for (const name of Object.getOwnPropertyNames(module)) module[name];
        }
        for (const name of crypto.getHashes()) crypto.hash(name, '');
        console.log('fine');");
    assert_eq!(ran.stdout, "fine\n");
}

#[test]
fn a_zlib_stream_waits_for_a_slow_reader() {
    let ran = run("const zlib = require('zlib');
        const data = Buffer.alloc(1e6, 'abc');
        const stream = zlib.createGunzip().end(zlib.gzipSync(data));
        setTimeout(async () => {
          console.log(stream.readableLength <= stream.readableHighWaterMark);
          console.log(Buffer.concat(await stream.toArray()).equals(data));
        }, 50);");
    assert_eq!(ran.stdout, "true\ntrue\n");
}
