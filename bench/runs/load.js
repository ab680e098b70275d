// Prints how many milliseconds one package takes to load.
const project = require('../project.js');

const [name] = process.argv.slice(2);
const load = name === 'logweir' ? project : require;
const start = performance.now();
load(name);
console.log(performance.now() - start);
