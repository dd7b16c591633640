// An engine that passes each program through one tool, and runs what comes out.
//
//   lockstep check examples/js/js.lang --as js --against 'node examples/js/engine.js terser' --keep-going --time 60s
//
// `npm install` in this folder fetches the tools. `node` is none at all, and needs nothing.
'use strict';
const vm = require('vm');

/** @type {Record<string, (text: string) => string>} From JavaScript to JavaScript. */
const compilers = {
  node: text => text,
  terser: text => require('terser').minify_sync(text).code,
  swc: text => require('@swc/core').minifySync(text, { compress: true, mangle: true }).code,
  'swc-es5': text => require('@swc/core').transformSync(text, { isModule: false, swcrc: false, jsc: { target: 'es5' } }).code,
  uglify: text => require('uglify-js').minify(text, { module: false }).code,
  esbuild: text => require('esbuild').transformSync(text, { minify: true, target: 'es2019' }).code,
  oxc: text => require('oxc-minify').minifySync('program.js', text).code,
  typescript: text => require('typescript').transpile(text, { target: 'es5', downlevelIteration: true, noLib: true }),
  babel: text => require('@babel/core').transformSync(text, {
    cwd: __dirname, babelrc: false, configFile: false, sourceType: 'script', presets: es5 }).code,
};
const es5 = [['@babel/preset-env', { targets: 'ie 11', modules: false }]];

/** @type {Record<string, (text: string, console: object) => void>} */
const interpreters = {
  sval(text, console) {
    const interpreter = new (require('sval'))({ sandBox: true });
    interpreter.import({ console });
    interpreter.run(text);
  },
  eval5: (text, console) => new (require('eval5').Interpreter)({ console }).evaluate(text),
};

const tool = process.argv[2];
if (!(tool in compilers || tool in interpreters)) {
  throw new Error(`name one of ${Object.keys({ ...compilers, ...interpreters }).join(', ')}`);
}

/** @param {string} text */
function reply(text) {
  /** @type {string[]} */
  const lines = [];
  const console = { log: (/** @type {unknown} */ shown) => lines.push(String(shown)) };
  let ran = undefined;
  try {
    if (tool in compilers) ran = compilers[tool](text);
  } catch (refusal) {
    if (String(refusal).includes('Cannot find module')) throw refusal;
    return { outcome: 'rejected', message: String(refusal) };
  }
  try {
    if (tool in compilers) vm.compileFunction(ran, ['console'])(console);
    else interpreters[tool](text, console);
  } catch (thrown) {
    if (String(thrown).includes('Cannot find module')) throw thrown;
    return { outcome: 'error', error: String(thrown), ran };
  }
  return { outcome: 'value', value: lines.pop() || 'nothing', events: lines.map(line => ['output', line]), ran };
}

require('readline').createInterface({ input: process.stdin }).on('line', (/** @type {string} */ line) => {
  const { id, text } = JSON.parse(line);
  if (text === undefined) throw new Error('give lockstep --as js');
  console.log(JSON.stringify({ id, ...reply(text) }));
});
