// util.parseArgs.

const { invalidArgType, invalidArgValue, nodeError } = require('../../../shared/errors');
const { validateBoolean, validateObject, validateString } = require('../../../shared/validate');

/** @typedef {{ type: 'string' | 'boolean', short?: string, multiple?: boolean, default?: unknown }} Option */
/** @typedef {Record<string, Option>} Options */
/** @typedef {{ kind: string, index: number, [field: string]: any }} Token */
/** @typedef {{ options: Options, allowPositionals: boolean, allowNegative: boolean }} Rules */

/** @type {(object: any, key: string) => any} */
const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

/** @type {(kind: string, message: string) => Error} */
const misuse = (kind, message) => nodeError(TypeError, `ERR_PARSE_ARGS_${kind}`, message);

/** @type {(option: any, name: string) => void} */
function validateOption(option, name) {
  validateObject(option, name);
  const { type, short, multiple, default: preset } = option;
  if (type !== 'string' && type !== 'boolean') throw invalidArgType(`${name}.type`, "('string|boolean')", type);
  if (Object.hasOwn(option, 'short')) {
    validateString(short, `${name}.short`);
    if (short.length !== 1) throw invalidArgValue(`${name}.short`, short, 'must be a single character');
  }
  if (Object.hasOwn(option, 'multiple')) validateBoolean(multiple, `${name}.multiple`);
  if (preset === undefined) return;
  const validate = type === 'string' ? validateString : validateBoolean;
  if (!multiple) return validate(preset, `${name}.default`);
  if (!Array.isArray(preset)) throw invalidArgType(`${name}.default`, 'Array', preset);
  preset.forEach((item, index) => validate(item, `${name}.default[${index}]`));
}

/** @type {(args: string[], options: Options) => Token[]} */
function tokenize(args, options) {
  /** @type {Token[]} */
  const tokens = [];
  const takesValue = (/** @type {string} */ name) => own(options, name)?.type === 'string';
  let hasEnded = false;
  for (let next = 0; next < args.length;) {
    const index = next++;
    const word = args[index];
    /** @type {(name: string, rawName: string, attached?: string) => void} */
    const addOption = (name, rawName, attached) => {
      const value = attached ?? (takesValue(name) && next < args.length ? args[next++] : undefined);
      const inlineValue = value === undefined ? undefined : attached !== undefined;
      tokens.push({ kind: 'option', name, rawName, index, value, inlineValue });
    };
    if (hasEnded || word.length < 2 || word[0] !== '-') {
      tokens.push({ kind: 'positional', index, value: word });
    } else if (word === '--') {
      hasEnded = true;
      tokens.push({ kind: 'option-terminator', index });
    } else if (word[1] === '-') {
      const end = word.includes('=', 3) ? word.indexOf('=') : word.length;
      addOption(word.slice(2, end), word.slice(0, end), end < word.length ? word.slice(end + 1) : undefined);
    } else {
      // In a group of letters, the first that takes a value takes the rest.
      for (let at = 1; at < word.length; at++) {
        const name = Object.keys(options).find((key) => options[key].short === word[at]) ?? word[at];
        addOption(name, `-${word[at]}`, (takesValue(name) && word.slice(at + 1)) || undefined);
        if (takesValue(name)) break;
      }
    }
  }
  return tokens;
}

/** @type {(token: Token, rules: Rules) => void} Throws for what strict parsing does not allow. */
function checkOption({ name, rawName, value, inlineValue }, { options, allowPositionals, allowNegative }) {
  const isNegation = allowNegative && name.startsWith('no-') && own(options, name.slice(3))?.type === 'boolean';
  const known = Object.hasOwn(options, name) || !isNegation ? name : name.slice(3);
  if (!Object.hasOwn(options, known)) {
    const advice = ". To specify a positional argument starting with a '-', place it at the end of the command after " +
      `'--', as in '-- ${JSON.stringify(rawName)}`;
    throw misuse('UNKNOWN_OPTION', `Unknown option '${rawName}'${allowPositionals ? advice : ''}`);
  }
  const { type, short } = options[known];
  const shown = `${short ? `-${short}, ` : ''}--${known}`;
  if (type === 'string' && value === undefined) {
    throw misuse('INVALID_OPTION_VALUE', `Option '${shown} <value>' argument missing`);
  }
  if (type === 'boolean' && value !== undefined) {
    throw misuse('INVALID_OPTION_VALUE', `Option '${shown}' does not take an argument`);
  }
  if (inlineValue === false && value.length > 1 && value[0] === '-') {
    const example = `'--${name}=-XYZ'${rawName.startsWith('--') ? '' : ` or '${rawName}-XYZ'`}`;
    throw misuse('INVALID_OPTION_VALUE', `Option '${rawName}' argument is ambiguous.\n` +
      `Did you forget to specify the option argument for '${rawName}'?\n` +
      `To specify an option argument starting with a dash use ${example}.`);
  }
}

/** @type {(values: Record<string, any>, token: Token, rules: Rules) => void} */
function store(values, token, { options, allowNegative }) {
  const isNegation = allowNegative && token.name.startsWith('no-') && token.value === undefined;
  if (isNegation) token.name = token.name.slice(3);
  if (token.name === '__proto__') return;
  const value = token.value ?? !isNegation;
  if (own(options, token.name)?.multiple) (values[token.name] ??= []).push(value);
  else values[token.name] = value;
}

function argumentsOfScript() {
  return require('../../process').argv.slice(require('native:realm').scriptName === '[eval]' ? 1 : 2);
}

/** @param {any} [config] */
exports.parseArgs = (config = {}) => {
  const args = own(config, 'args') ?? argumentsOfScript();
  if (!Array.isArray(args)) throw invalidArgType('args', 'Array', args);
  /** @type {(name: string, preset: boolean) => boolean} */
  const flag = (name, preset) => {
    validateBoolean(own(config, name) ?? preset, name);
    return own(config, name) ?? preset;
  };
  const strict = flag('strict', true);
  const allowPositionals = flag('allowPositionals', !strict);
  const wantsTokens = flag('tokens', false);
  const allowNegative = flag('allowNegative', false);
  /** @type {Rules} */
  const rules = { options: own(config, 'options') ?? {}, allowPositionals, allowNegative };
  validateObject(rules.options, 'options');
  for (const [name, option] of Object.entries(rules.options)) validateOption(option, `options.${name}`);

  const tokens = tokenize(args, rules.options);
  const values = Object.create(null);
  const positionals = [];
  for (const token of tokens) {
    if (token.kind === 'option') {
      if (strict) checkOption(token, rules);
      store(values, token, rules);
    } else if (token.kind === 'positional') {
      if (!allowPositionals) {
        const message = `Unexpected argument '${token.value}'. This command does not take positional arguments`;
        throw misuse('UNEXPECTED_POSITIONAL', message);
      }
      positionals.push(token.value);
    }
  }
  for (const [name, option] of Object.entries(rules.options)) {
    if (option.default !== undefined && name !== '__proto__') values[name] ??= option.default;
  }
  return wantsTokens ? { values, positionals, tokens } : { values, positionals };
};
