// Tokenizes sample.lang as VS Code does, and compares with spans.txt. ci/editors runs it.
'use strict';
const assert = require('assert');
const fs = require('fs');
const oniguruma = require('vscode-oniguruma');
const textmate = require('vscode-textmate');

/** @type {Record<string, string>} */
const scopes = {
  section: 'keyword.control', comment: 'comment', string: 'string', number: 'constant.numeric',
  rule: 'entity.name.function', word: 'keyword.other', sign: 'keyword.operator', name: 'entity.name.type', plain: 'source',
};
const read = (/** @type {string} */ path) => fs.readFileSync(`${__dirname}/${path}`, 'utf8');

async function main() {
  const folder = '../../editors/vscode/';
  const { scopeName, path } = JSON.parse(read(`${folder}package.json`)).contributes.grammars[0];
  await oniguruma.loadWASM(fs.readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(read(folder + path), path),
  });
  const grammar = await registry.loadGrammar(scopeName);
  /** @type {string[]} */
  const lines = read('sample.lang').split('\n');
  let state = textmate.INITIAL;
  const tokens = lines.map(line => {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    return result.tokens;
  });
  const spans = read('spans.txt').trim().split('\n').slice(1);
  for (const span of spans) {
    const [row, kind, ...words] = span.split(' ');
    const at = lines[row - 1].indexOf(words.join(' '));
    const token = tokens[row - 1].find((/** @type {{endIndex: number}} */ each) => at < each.endIndex);
    assert(at >= 0 && token.scopes.at(-1).startsWith(scopes[kind]), `${span} is ${token.scopes}`);
  }
  console.log(`${spans.length} spans have their scopes`);
}

main();
