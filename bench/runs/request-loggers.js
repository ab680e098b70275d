/** The names of the servers that show what a request's scope costs. */
module.exports = { SCOPE: 'a scope', SCOPE_AND_LINE: 'a scope and a line', PINO_IN_SCOPE: 'pino with a scope' };
