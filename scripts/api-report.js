// Compares the built package's public API with the reports in api/. With --update, it writes them.
// Either way it fails if something in a release's reports, which are in api/released/, is gone.
const { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join, relative } = require('node:path');
const { parseArgs } = require('node:util');
const { CompilerState, Extractor, ExtractorConfig } = require('@microsoft/api-extractor');
const { entryPointsOf } = require('./package.js');
const { goneSinceReleases } = require('./released-api.js');

const ROOT = process.cwd();
const REPORTS = join(ROOT, 'api');

const reportsIn = (folder) =>
  existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.api.md')) : [];

function configOf({ specifier, types }, folder) {
  const compilerOptions = { module: 'node16', target: 'ES2022', lib: ['ESNext'], strict: true, skipLibCheck: true };
  const quiet = { logLevel: 'none', addToApiReportFile: false };
  return ExtractorConfig.prepare({
    packageJsonFullPath: join(ROOT, 'package.json'),
    configObject: {
      projectFolder: ROOT,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions: { ...compilerOptions, types: ['node'] }, files: [types] } },
      apiReport: {
        enabled: true,
        reportFileName: specifier.replace('/', '-'),
        reportFolder: folder,
        reportTempFolder: join(folder, 'temp'),
      },
      messages: {
        extractorMessageReporting: {
          'ae-missing-release-tag': quiet,
          'ae-undocumented': { logLevel: 'warning', addToApiReportFile: false },
          'ae-forgotten-export': { logLevel: 'warning', addToApiReportFile: false },
        },
      },
    },
  });
}

/** Each entry point's report by its file's name, and what is wrong with the API itself. */
function extract(folder) {
  const configs = entryPointsOf(ROOT).map((entryPoint) => configOf(entryPoint, folder));
  const additionalEntryPoints = configs.map((config) => config.mainEntryPointFilePath);
  const compilerState = CompilerState.create(configs[0], { additionalEntryPoints });
  const messages = [];
  const messageCallback = (message) => {
    message.handled = true;
    if (['error', 'warning'].includes(message.logLevel) && message.category !== 'console') messages.push(message);
  };
  for (const config of configs) Extractor.invoke(config, { localBuild: true, compilerState, messageCallback });
  const reports = new Map(reportsIn(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
  return { reports, faults: messages.filter((message) => !isExportedElsewhere(message, reports)).map(describe) };
}

/** Each entry point is examined alone, so a `Sink` that `logweir/outputs` names looks as if users could not. */
function isExportedElsewhere({ messageId, text }, reports) {
  const name = messageId === 'ae-forgotten-export' && /"(\w+?)(?:_\d+)?"/.exec(text)[1];
  const declaration = new RegExp(`^export (?:class|const|interface|type) ${name}\\b`, 'm');
  return name && [...reports.values()].some((report) => declaration.test(report));
}

function describe({ sourceFilePath = ROOT, sourceFileLine, text }) {
  return `${relative(ROOT, sourceFilePath)}:${sourceFileLine}: ${text}`;
}

function differences(reports) {
  const committed = reportsIn(REPORTS);
  const linesOf = (text = '') => text.split(/\r?\n/);
  return [...new Set([...committed, ...reports.keys()])].flatMap((name) => {
    const before = linesOf(committed.includes(name) ? readFileSync(join(REPORTS, name), 'utf8') : undefined);
    const after = linesOf(reports.get(name));
    const at = [...after, undefined].findIndex((line, index) => line !== before[index]);
    if (at < 0) return [];
    const lines = `\n  report: ${before[at] ?? ''}\n  code:   ${after[at] ?? ''}`;
    return [`api/${name}:${at + 1}: the code differs; if that is meant, run npm run api:update${lines}`];
  });
}

function update(reports) {
  for (const name of reportsIn(REPORTS)) rmSync(join(REPORTS, name));
  mkdirSync(REPORTS, { recursive: true });
  for (const [name, report] of reports) writeFileSync(join(REPORTS, name), report);
}

const { values } = parseArgs({ options: { update: { type: 'boolean' } } });
const folder = mkdtempSync(join(tmpdir(), 'logweir-api-'));
try {
  const { reports, faults } = extract(folder);
  if (values.update) update(reports);
  const complaints = new Set([
    ...faults,
    ...differences(reports),
    ...goneSinceReleases(join(REPORTS, 'released'), reports),
  ]);
  for (const complaint of complaints) console.error(complaint);
  if (complaints.size > 0) process.exitCode = 1;
  else console.log(`${reports.size} entry points match their reports, and every export has a doc comment.`);
} finally {
  rmSync(folder, { recursive: true });
}
