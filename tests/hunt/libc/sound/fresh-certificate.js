// A certificate that was made a moment ago is valid, by the clock that OpenSSL reads.
const { generateKeyPairSync, sign } = require('node:crypto');
const tls = require('node:tls');

function der(tag, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}
const time = (ms) => der(0x17, new Date(ms).toISOString().replace(/\D/g, '').slice(2, 14) + 'Z');

// The virtual date gets ahead of the real one.
Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(process.env.LONG_WAIT ?? 1));

// As the packages selfsigned and node-forge are used: valid from now on.
const { publicKey, privateKey } = generateKeyPairSync('ed25519');
const ed25519 = der(0x30, der(6, [43, 101, 112]));
const name = der(0x30, der(0x31, der(0x30, der(6, [85, 4, 3]), der(0x0c, 'localhost'))));
const validity = der(0x30, time(Date.now() - 20), time(Date.now() + 86_400_000));
const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
const body = der(0x30, der(2, [1]), ed25519, name, validity, name, subjectKey);
const signed = der(0x30, body, ed25519, der(3, [0], sign(null, body, privateKey)));
const lines = signed.toString('base64').replace(/.{64}(?=.)/g, '$&\n');
const cert = `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`;

const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
const server = tls.createServer({ cert, key }, (socket) => socket.end());
server.listen(0, '127.0.0.1', () => {
  const client = tls.connect({ host: '127.0.0.1', port: server.address().port, servername: 'localhost', ca: cert });
  client.on('secureConnect', () => console.log('connected')).on('close', () => server.close()).resume();
  client.on('error', (error) => { console.log(error.code); process.exitCode = 1; });
});
