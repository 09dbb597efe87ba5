// exitCode takes an integer, a string that holds one, or nothing.
for (const code of ['', 'x', 1.5, NaN, {}, true, 1n, '3', null, undefined, 258]) {
  try {
    process.exitCode = code;
    console.log(String(process.exitCode));
  } catch (error) {
    console.log(error.code, error.message);
  }
}

// == outcome (exit 2)
// ERR_INVALID_ARG_TYPE The "code" argument must be of type number. Received type string ('')
// ERR_INVALID_ARG_TYPE The "code" argument must be of type number. Received type string ('x')
// ERR_OUT_OF_RANGE The value of "code" is out of range. It must be an integer. Received 1.5
// ERR_OUT_OF_RANGE The value of "code" is out of range. It must be an integer. Received NaN
// ERR_INVALID_ARG_TYPE The "code" argument must be of type number. Received an instance of Object
// ERR_INVALID_ARG_TYPE The "code" argument must be of type number. Received type boolean (true)
// ERR_INVALID_ARG_TYPE The "code" argument must be of type number. Received type bigint (1n)
// 3
// undefined
// undefined
// 258
