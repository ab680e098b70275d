const { whole } = require('./markdown.js');

const BARS = {
  logweir: 'logweir',
  'logweir full': 'logweir + traces, redaction, metrics',
  'pino ideal': 'pino, ideal destination',
  'pino buffered': 'pino, buffered',
  pino: 'pino, as it comes',
  'pino full': 'pino + traces, redaction, metrics',
  winston: 'winston',
  LogTape: 'LogTape',
};
const [WIDTH, LEFT, TOP, ROW] = [720, 250, 44, 28];

/** A bar chart, as SVG, of each contender's mean nanoseconds a line. */
function chart(mean) {
  const names = Object.keys(BARS).sort((a, b) => mean[a] - mean[b]);
  const scale = (WIDTH - LEFT - 70) / mean[names.at(-1)];
  const height = TOP + ROW * names.length + 12;
  const bars = names.map((name, index) => {
    const [y, width] = [TOP + ROW * index, Math.round(mean[name] * scale)];
    return [
      `<text x="${LEFT - 10}" y="${y + 14}" text-anchor="end">${BARS[name]}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${width}" height="19" rx="3" fill="${name.startsWith('logweir') ? '#0e7c86' : '#aab4be'}"/>`,
      `<text x="${LEFT + width + 7}" y="${y + 14}">${whole(mean[name])}</text>`,
    ].join('');
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" height="${height}" font-family="system-ui, sans-serif" font-size="13" fill="#1f2933" role="img">
<rect width="${WIDTH}" height="${height}" rx="8" fill="#fff"/>
<text x="${WIDTH / 2}" y="26" text-anchor="middle" font-weight="600">Nanoseconds a line, geometric mean of ten workloads. Less is better.</text>
${bars.join('\n')}
</svg>
`;
}

module.exports = { chart };
