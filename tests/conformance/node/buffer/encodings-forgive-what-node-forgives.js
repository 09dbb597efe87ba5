// Every encoding converts both ways, and treats malformed input as Node does.
const attempt = (run) => {
  try {
    console.log(run());
  } catch (error) {
    console.log(error.name, error.code, error.message);
  }
};
const texts = ['', 'abc', 'é€😀', 'a\ud800b', 'YQ==', 'YQ', 'Y', 'YW Jj\nZA', '-_-_', 'YQ==YQ==', '=bad', 'Y*Q', '6869zz69', '686', 'ŁŁ'];
for (const encoding of ['utf8', 'UTF-16LE', 'binary', 'ascii', 'base64', 'base64url', 'hex']) {
  console.log(encoding, texts.map((text) => Buffer.from(text, encoding).toString('hex')).join());
  console.log(texts.map((text) => Buffer.byteLength(text, encoding)).join());
  console.log(JSON.stringify(Buffer.from([0xf0, 0x9f, 0x41, 0xfb, 0x00, 0xd8, 0xff]).toString(encoding)));
  const room = Buffer.alloc(5);
  console.log(room.write('ab€😀', encoding), room);
}
attempt(() => Buffer.from('a', 'nope'));
attempt(() => Buffer.from('abcdef').toString('utf8', -1, 2.9));
attempt(() => Buffer.from('abcdef').toString('utf8', 4, 2));
attempt(() => Buffer.alloc(4).write('a', 5));
attempt(() => Buffer.alloc(4).write(1));

// == outcome (exit 0)
// utf8 ,616263,c3a9e282acf09f9880,61efbfbd62,59513d3d,5951,59,5957204a6a0a5a41,2d5f2d5f,59513d3d59513d3d,3d626164,592a51,363836397a7a3639,363836,c581c581
// 0,3,9,5,4,2,1,8,4,8,4,3,8,3,4
// "�A�\u0000��"
// 5 <Buffer 61 62 e2 82 ac>
// UTF-16LE ,610062006300,e900ac203dd800de,610000d86200,590051003d003d00,59005100,5900,5900570020004a006a000a005a004100,2d005f002d005f00,590051003d003d00590051003d003d00,3d00620061006400,59002a005100,36003800360039007a007a0036003900,360038003600,41014101
// 0,6,8,6,8,4,2,16,8,16,8,6,16,6,4
// "鿰סּ\ud800"
// 4 <Buffer 61 00 62 00 00>
// binary ,616263,e9ac3d00,610062,59513d3d,5951,59,5957204a6a0a5a41,2d5f2d5f,59513d3d59513d3d,3d626164,592a51,363836397a7a3639,363836,4141
// 0,3,4,3,4,2,1,8,4,8,4,3,8,3,2
// "ðAû\u0000Øÿ"
// 5 <Buffer 61 62 ac 3d 00>
// ascii ,616263,e9ac3d00,610062,59513d3d,5951,59,5957204a6a0a5a41,2d5f2d5f,59513d3d59513d3d,3d626164,592a51,363836397a7a3639,363836,4141
// 0,3,4,3,4,2,1,8,4,8,4,3,8,3,2
// "p\u001fA{\u0000X"
// 5 <Buffer 61 62 ac 3d 00>
// base64 ,69b7,,69,61,61,,61626364,fbffbf,61,,61,ebcebdcf3ebd,ebce,
// 0,2,3,2,1,1,0,6,3,4,3,2,6,2,1
// "8J9B+wDY/w=="
// 1 <Buffer 69 00 00 00 00>
// base64url ,69b7,,69,61,61,,61626364,fbffbf,61,,61,ebcebdcf3ebd,ebce,
// 0,2,3,2,1,1,0,6,3,4,3,2,6,2,1
// "8J9B-wDY_w"
// 1 <Buffer 69 00 00 00 00>
// hex ,ab,,,,,,,,,,,6869,68,
// 0,1,2,1,2,1,0,4,2,4,2,1,4,1,1
// "f09f41fb00d8ff"
// 1 <Buffer ab 00 00 00 00>
// TypeError ERR_UNKNOWN_ENCODING Unknown encoding: nope
// ab
// 
// RangeError ERR_OUT_OF_RANGE The value of "offset" is out of range. It must be >= 0 && <= 4. Received 5
// TypeError ERR_INVALID_ARG_TYPE argument must be a string
