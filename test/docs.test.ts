import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const ROOT = join(__dirname, '..');
const MANUAL = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', 'CONTRIBUTING.md', ...MANUAL.map((name) => `docs/${name}`)];
const PROJECT_PATH = /(?<![\w./-])(?:\.ci|api|bench|docs|examples|integrations|middleware|scripts|src|test)\/[\w./-]*/g;

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const prose = (page) => read(page).replace(/^```[^]*?^```/gm, '');

/** A page's headings as GitHub makes anchors of them. */
function anchorsOf(page) {
  const headings = [...prose(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\d _-]/gu, '').replaceAll(' ', '-'));
}

function linksOf(page) {
  return [...prose(page).matchAll(/\]\(([^)]+)\)/g)].map(([, link]) => link).filter((link) => !/^https?:/.test(link));
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split('#');
  const target = path === '' ? page : join(dirname(page), path);
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

/** What `find` gives for every page, each with its page's name. */
const everywhere = (find) => PAGES.flatMap((page) => find(page).map((found) => `${page}: ${found}`));

describe('the manual', () => {
  it('has every page in the README', () => {
    const links = linksOf('README.md');
    const unlisted = MANUAL.filter((name) => !links.includes(`docs/${name}`));
    assert.deepEqual(unlisted, []);
  });

  it('links only to files and headings that exist', () => {
    const broken = everywhere((page) => linksOf(page).filter((link) => !leadsSomewhere(page, link)));
    assert.deepEqual(broken, []);
  });

  it('names only files of the project that exist', () => {
    const pathsOf = (page) => (read(page).match(PROJECT_PATH) ?? []).map((path) => path.replace(/\.$/, ''));
    const missing = everywhere((page) => pathsOf(page).filter((path) => !existsSync(join(ROOT, path))));
    assert.deepEqual(missing, []);
  });
});
