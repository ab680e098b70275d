// Finds what a release's API reports have and today's lack. It compares names and places, not types.
const { existsSync, readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const ts = require('typescript');

/** Everything that a report offers, as paths such as `Sink.write(parameter 2)`. */
function offersOf(report) {
  const source = ts.createSourceFile('report.ts', /```ts\r?\n([^]*)```/.exec(report)[1], ts.ScriptTarget.Latest);
  const declarations = source.statements.flatMap((statement) => statement.declarationList?.declarations ?? statement);
  const byName = new Map(declarations.map((declaration) => [declaration.name?.text, declaration]));
  const offers = new Set();

  /** `within` are the declarations that are being expanded, as a type may refer to itself. */
  function visit(node, path, within) {
    const step = stepOf(node, source);
    if (step !== '') offers.add((path += step));
    if (ts.isHeritageClause(node)) {
      // A member that has moved to a base is still there.
      for (const { expression } of node.types) {
        const base = byName.get(expression.getText(source));
        if (base === undefined) offers.add(`${path} extends ${expression.getText(source)}`);
        else if (!within.includes(base)) ts.forEachChild(base, (child) => visit(child, path, [...within, base]));
      }
      return;
    }
    const parameters = node.parameters ?? [];
    parameters.forEach((parameter, index) => {
      const place = `${path}(parameter ${index + 1})`;
      offers.add(place);
      visit(parameter, place, within);
    });
    ts.forEachChild(node, (child) => void (parameters.includes(child) || visit(child, path, within)));
  }

  for (const declaration of declarations) {
    if (ts.isExportDeclaration(declaration)) {
      for (const { name } of declaration.exportClause?.elements ?? []) offers.add(name.text);
    } else if (declaration.name !== undefined) {
      offers.add(declaration.name.text);
      visit(declaration, declaration.name.text, [declaration]);
    }
  }
  return offers;
}

function stepOf(node, source) {
  if (ts.isTypeElement(node) || ts.isClassElement(node) || ts.isEnumMember(node)) {
    return node.name === undefined ? '()' : `.${node.name.getText(source)}`;
  }
  return ts.isLiteralTypeNode(node) ? ` ${node.getText(source)}` : '';
}

/** A complaint for each thing that a release in `folder` had, and that `reports` lack. */
function goneSinceReleases(folder, reports) {
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((version) =>
    readdirSync(join(folder, version)).flatMap((name) => {
      const complaint = (what) => `api/released/${version}/${name}: ${what} was released, and is gone`;
      if (!reports.has(name)) return [complaint('the entry point')];
      const offers = offersOf(reports.get(name));
      const released = offersOf(readFileSync(join(folder, version, name), 'utf8'));
      return [...released].filter((offer) => !offers.has(offer)).map(complaint);
    }),
  );
}

module.exports = { goneSinceReleases };
