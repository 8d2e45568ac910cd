import ts from 'typescript';

/** The paths of the manual's pages. */
export const PAGES = /^(README|docs\/.*|(packages|apps)\/[^/]+\/README)\.md$/;

/**
 * The `ts` blocks of a Markdown page as files. They are joined into `page.ts`, each on the lines that it
 * has in the page, except for blocks that start with `// file: name.ts`.
 */
export function examplesOf(markdown: string): Record<string, string> {
  const files: Record<string, string> = {};
  let page = '';
  for (const { 1: code = '', index } of markdown.matchAll(/^```(?:ts|typescript)\n(.*?)^```$/gms)) {
    const name = /^\/\/ file: (\S+)/.exec(code)?.[1];
    const firstLine = markdown.slice(0, index).split('\n').length + 1;
    if (name !== undefined) files[name] = code;
    else page += '\n'.repeat(firstLine - page.split('\n').length) + code;
  }
  return page === '' ? files : { ...files, 'page.ts': `${withoutRepeatedImports(page)}\nexport {};\n` };
}

type Edit = [start: number, end: number, text: string];

function edit(code: string, find: (node: ts.Node, file: ts.SourceFile) => Edit | undefined): string {
  const file = ts.createSourceFile('page.ts', code, ts.ScriptTarget.Latest, true);
  const edits: Edit[] = [];
  const visit = (node: ts.Node): void => {
    const found = find(node, file);
    if (found === undefined) ts.forEachChild(node, visit);
    else edits.push(found);
  };
  visit(file);
  return edits.reduceRight((text, [start, end, put]) => text.slice(0, start) + put + text.slice(end), code);
}

function withoutRepeatedImports(code: string): string {
  const seen = new Set<string>();
  const isRepeat = (key: string): boolean => seen.size === seen.add(key).size;
  return edit(code, (node) => {
    if (!ts.isImportDeclaration(node)) return undefined;
    const text = node.getText();
    const lines = '\n'.repeat(text.split('\n').length - 1);
    if (isRepeat(text)) return [node.getStart(), node.end, lines];
    const names = node.importClause?.namedBindings;
    if (names === undefined || !ts.isNamedImports(names)) return undefined;
    const fresh = names.elements.filter(
      ({ name }) => !isRepeat(`${node.moduleSpecifier.getText()} ${name.text}`),
    );
    return [names.getStart(), names.end, `{ ${fresh.map((one) => one.getText()).join(', ')} ${lines}}`];
  });
}

/** Turns each `statement; // => expected` into an assertion. */
export function withAssertions(code: string): string {
  let made = 0;
  const asserting = edit(code, (node) => {
    if (!ts.isExpressionStatement(node) && !ts.isVariableStatement(node)) return undefined;
    const expected = /^ *\/\/ => (.*)/.exec(code.slice(node.end))?.[1];
    if (expected === undefined) return undefined;
    made++;
    const [before, actual] = ts.isExpressionStatement(node)
      ? ['', node.expression.getText()]
      : [node.getText(), node.declarationList.declarations[0]!.name.getText()];
    return [node.getStart(), node.end, `${before}assertDocumented(${actual}, (${expected}));`];
  });
  const claimed = code.split('// => ').length - 1;
  if (made !== claimed)
    throw new Error(`${claimed - made} "// =>" comment(s) do not follow a statement on its line.`);
  return `import { deepStrictEqual as assertDocumented } from 'node:assert';${asserting}`;
}
