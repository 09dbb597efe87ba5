// StringDecoder and a streaming TextDecoder give a character only once all its bytes have come.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
const { StringDecoder } = require('node:string_decoder');
const inputs = [Buffer.from('aé€😀'), Buffer.from('a😀b', 'utf16le'), Buffer.from('e241f09f', 'hex')];
for (const encoding of ['utf8', 'ucs2', 'base64', 'hex']) {
  for (const input of inputs) {
    for (const size of [encoding === 'ucs2' ? 2 : 1, 3]) {
      const decoder = new StringDecoder(encoding);
      const pieces = [];
      for (let at = 0; at < input.length; at += size) pieces.push(decoder.write(input.subarray(at, at + size)));
      console.log(decoder.encoding, JSON.stringify([...pieces, decoder.end()]));
    }
  }
}
const marked = Buffer.from('\ufeff€');
const decoder = new TextDecoder();
console.log([...marked].map((byte) => decoder.decode(Uint8Array.of(byte), { stream: true })), decoder.decode());
console.log(decoder.decode(marked).length, new TextDecoder('utf8', { ignoreBOM: true }).decode(marked).length);
console.log(decoder.decode(marked.subarray(0, 5)), new TextDecoder('utf-16be').decode(Uint16Array.of(0x6100).buffer));
attempt(() => new TextDecoder('utf8', { fatal: true }).decode(marked.subarray(0, 5)));
attempt(() => new TextDecoder('nope'));
attempt(() => new TextDecoder('utf-16le').decode('text'));
attempt(() => new StringDecoder('nope'));
attempt(() => new StringDecoder().write(null));
console.log(new TextEncoder().encode('\ud800'), { ...new TextEncoder().encodeInto('a😀😀', new Uint8Array(8)) });

// == outcome (exit 0)
// utf8 ["a","","é","","","€","","","","😀",""]
// utf8 ["aé","€","","😀",""]
// utf8 ["a","\u0000","=","","�\u0000","","�b","\u0000",""]
// utf8 ["a\u0000=","�\u0000","�b\u0000",""]
// utf8 ["","�A","","","�"]
// utf8 ["�A","","�"]
// utf16le ["썡","","겂","鿰","肘",""]
// utf16le ["썡","겂","鿰","肘",""]
// utf16le ["a","","😀","b",""]
// utf16le ["a","😀","b",""]
// utf16le ["䇢","鿰",""]
// utf16le ["䇢","鿰",""]
// base64 ["","","YcOp","","","4oKs","","","8J+Y","","gA=="]
// base64 ["YcOp","4oKs","8J+Y","","gA=="]
// base64 ["","","YQA9","","","2ADe","","","YgA="]
// base64 ["YQA9","2ADe","","YgA="]
// base64 ["","","4kHw","","nw=="]
// base64 ["4kHw","","nw=="]
// hex ["61","c3","a9","e2","82","ac","f0","9f","98","80",""]
// hex ["61c3a9","e282ac","f09f98","80",""]
// hex ["61","00","3d","d8","00","de","62","00",""]
// hex ["61003d","d800de","6200",""]
// hex ["e2","41","f0","9f",""]
// hex ["e241f0","9f",""]
// [ '', '', '', '', '', '€' ] 
// 1 2
// � a
// TypeError ERR_ENCODING_INVALID_ENCODED_DATA The encoded data was not valid for encoding utf-8
// RangeError ERR_ENCODING_NOT_SUPPORTED The "nope" encoding is not supported
// TypeError ERR_INVALID_ARG_TYPE The "input" argument must be an instance of SharedArrayBuffer, ArrayBuffer or ArrayBufferView.
// TypeError ERR_UNKNOWN_ENCODING Unknown encoding: nope
// TypeError ERR_INVALID_ARG_TYPE The "buf" argument must be an instance of Buffer, TypedArray, or DataView. Received null
// Uint8Array(3) [ 239, 191, 189 ] { read: 3, written: 5 }
