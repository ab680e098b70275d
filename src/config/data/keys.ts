/** The settings that can be given as data: in a file, or in the environment. config.schema.json describes them. */
export const DATA_KEYS = [
  'level',
  'levels',
  'labels',
  'fields',
  'loggers',
  'outputs',
  'development',
  'caller',
  'stacktrace',
  'shutdownOn',
];
