// util.parseArgs, strict and lenient.
const { parseArgs } = require('node:util');

const options = {
  file: { type: 'string', short: 'f' },
  verbose: { type: 'boolean', short: 'v', multiple: true },
  colour: { type: 'boolean', default: true },
};
function show(config) {
  try {
    console.log(JSON.stringify(parseArgs(config)));
  } catch (error) {
    console.log(error.code, JSON.stringify(error.message));
  }
}
const LINES = [
  '-vvf a b', '-vfa', '--file=a=b -- -v', '--file=', '--file', '-f -v', '--file --x', '--colour=1', '--no-colour',
  '--no-file', '-x', '--other=1 -', '--=a',
];
for (const line of LINES) {
  const args = line.split(' ');
  show({ args, options });
  show({ args, options, allowPositionals: true, allowNegative: true });
  show({ args, options, strict: false, tokens: true });
}
for (const a of [{}, { type: 'string', short: 'ab' }, { type: 'string', default: 1 }, { type: 'boolean', multiple: true, default: [1] }]) {
  show({ options: { a } });
}
show({ args: 'a' });
show();

// == outcome (exit 0)
// ERR_PARSE_ARGS_UNEXPECTED_POSITIONAL "Unexpected argument 'b'. This command does not take positional arguments"
// {"values":{"verbose":[true,true],"file":"a","colour":true},"positionals":["b"]}
// {"values":{"verbose":[true,true],"file":"a","colour":true},"positionals":["b"],"tokens":[{"kind":"option","name":"verbose","rawName":"-v","index":0},{"kind":"option","name":"verbose","rawName":"-v","index":0},{"kind":"option","name":"file","rawName":"-f","index":0,"value":"a","inlineValue":false},{"kind":"positional","index":2,"value":"b"}]}
// {"values":{"verbose":[true],"file":"a","colour":true},"positionals":[]}
// {"values":{"verbose":[true],"file":"a","colour":true},"positionals":[]}
// {"values":{"verbose":[true],"file":"a","colour":true},"positionals":[],"tokens":[{"kind":"option","name":"verbose","rawName":"-v","index":0},{"kind":"option","name":"file","rawName":"-f","index":0,"value":"a","inlineValue":true}]}
// ERR_PARSE_ARGS_UNEXPECTED_POSITIONAL "Unexpected argument '-v'. This command does not take positional arguments"
// {"values":{"file":"a=b","colour":true},"positionals":["-v"]}
// {"values":{"file":"a=b","colour":true},"positionals":["-v"],"tokens":[{"kind":"option","name":"file","rawName":"--file","index":0,"value":"a=b","inlineValue":true},{"kind":"option-terminator","index":1},{"kind":"positional","index":2,"value":"-v"}]}
// {"values":{"file":"","colour":true},"positionals":[]}
// {"values":{"file":"","colour":true},"positionals":[]}
// {"values":{"file":"","colour":true},"positionals":[],"tokens":[{"kind":"option","name":"file","rawName":"--file","index":0,"value":"","inlineValue":true}]}
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '-f, --file <value>' argument missing"
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '-f, --file <value>' argument missing"
// {"values":{"file":true,"colour":true},"positionals":[],"tokens":[{"kind":"option","name":"file","rawName":"--file","index":0}]}
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '-f' argument is ambiguous.\nDid you forget to specify the option argument for '-f'?\nTo specify an option argument starting with a dash use '--file=-XYZ' or '-f-XYZ'."
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '-f' argument is ambiguous.\nDid you forget to specify the option argument for '-f'?\nTo specify an option argument starting with a dash use '--file=-XYZ' or '-f-XYZ'."
// {"values":{"file":"-v","colour":true},"positionals":[],"tokens":[{"kind":"option","name":"file","rawName":"-f","index":0,"value":"-v","inlineValue":false}]}
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '--file' argument is ambiguous.\nDid you forget to specify the option argument for '--file'?\nTo specify an option argument starting with a dash use '--file=-XYZ'."
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '--file' argument is ambiguous.\nDid you forget to specify the option argument for '--file'?\nTo specify an option argument starting with a dash use '--file=-XYZ'."
// {"values":{"file":"--x","colour":true},"positionals":[],"tokens":[{"kind":"option","name":"file","rawName":"--file","index":0,"value":"--x","inlineValue":false}]}
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '--colour' does not take an argument"
// ERR_PARSE_ARGS_INVALID_OPTION_VALUE "Option '--colour' does not take an argument"
// {"values":{"colour":"1"},"positionals":[],"tokens":[{"kind":"option","name":"colour","rawName":"--colour","index":0,"value":"1","inlineValue":true}]}
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--no-colour'"
// {"values":{"colour":false},"positionals":[]}
// {"values":{"no-colour":true,"colour":true},"positionals":[],"tokens":[{"kind":"option","name":"no-colour","rawName":"--no-colour","index":0}]}
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--no-file'"
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--no-file'. To specify a positional argument starting with a '-', place it at the end of the command after '--', as in '-- \"--no-file\""
// {"values":{"no-file":true,"colour":true},"positionals":[],"tokens":[{"kind":"option","name":"no-file","rawName":"--no-file","index":0}]}
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '-x'"
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '-x'. To specify a positional argument starting with a '-', place it at the end of the command after '--', as in '-- \"-x\""
// {"values":{"x":true,"colour":true},"positionals":[],"tokens":[{"kind":"option","name":"x","rawName":"-x","index":0}]}
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--other'"
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--other'. To specify a positional argument starting with a '-', place it at the end of the command after '--', as in '-- \"--other\""
// {"values":{"other":"1","colour":true},"positionals":["-"],"tokens":[{"kind":"option","name":"other","rawName":"--other","index":0,"value":"1","inlineValue":true},{"kind":"positional","index":1,"value":"-"}]}
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--=a'"
// ERR_PARSE_ARGS_UNKNOWN_OPTION "Unknown option '--=a'. To specify a positional argument starting with a '-', place it at the end of the command after '--', as in '-- \"--=a\""
// {"values":{"=a":true,"colour":true},"positionals":[],"tokens":[{"kind":"option","name":"=a","rawName":"--=a","index":0}]}
// ERR_INVALID_ARG_TYPE "The \"options.a.type\" property must be ('string|boolean'). Received undefined"
// ERR_INVALID_ARG_VALUE "The property 'options.a.short' must be a single character. Received 'ab'"
// ERR_INVALID_ARG_TYPE "The \"options.a.default\" property must be of type string. Received type number (1)"
// ERR_INVALID_ARG_TYPE "The \"options.a.default[0]\" property must be of type boolean. Received type number (1)"
// ERR_INVALID_ARG_TYPE "The \"args\" argument must be an instance of Array. Received type string ('a')"
// {"values":{},"positionals":[]}
